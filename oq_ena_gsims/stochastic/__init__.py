"""Stochastic simulation of ground motion, by a point source or a finite fault.

The ratio of two simulations also gives the host-to-target adjustment of a published relation to
another kappa or crust. Bad input raises `ValueError` or `OSError`.
"""

from ..engine.installed import loading

with loading(__name__):
    from ..simulation_inputs.hybrid import Hybrid
    from ..simulation_inputs.parameters import Model
    from ..simulation_inputs.toml_file import model_text
    from .cautions import SimulationWarning
    from .finite_fault.design import simulate_design
    from .finite_fault.record import Record, simulate_record
    from .finite_fault.regression import fit_equation5
    from .models import hybrid_model, preset, read_model
    from .point_source import point_source_peaks
    from .response_spectrum import record_peaks
    from .table_file import Table, read_table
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
