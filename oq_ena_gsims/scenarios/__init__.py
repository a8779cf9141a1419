"""Ground motions for tables of scenarios: checked inputs, stated assumptions, and files."""

from ..files.tables import read_scenarios
from .request import predict
from .writing import write_predictions

__all__ = ["predict", "read_scenarios", "write_predictions"]
