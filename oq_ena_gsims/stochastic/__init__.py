"""Stochastic simulation of ground motion, by a point source or a finite fault.

The ratio of two simulations also moves a published relation to another kappa or crust.

The names here are public, and docs/simulation.md describes them. The modules are not.
"""

from .cautions import SimulationWarning
from .design import simulate_design
from .finite_fault import Record, simulate_record
from .hybrid_inputs import Hybrid, hybrid_model
from .model import Model
from .model_file import model_text, read_model
from .point_source import point_source_peaks
from .presets import preset
from .regression import fit_equation5
from .response import record_peaks
from .table import Table, read_table
from .tabulate import simulate_table

__all__ = [
    "Hybrid",
    "Model",
    "Record",
    "SimulationWarning",
    "Table",
    "fit_equation5",
    "hybrid_model",
    "model_text",
    "point_source_peaks",
    "preset",
    "read_model",
    "read_table",
    "record_peaks",
    "simulate_design",
    "simulate_record",
    "simulate_table",
]
