"""Ground motions for tables of scenarios: checked inputs, stated assumptions, and files."""

from ..engine.installed import loading

with loading(__name__):
    from ..files.table_reader import read_scenarios
    from .output import write_predictions
    from .predicting import predict

__all__ = ["predict", "read_scenarios", "write_predictions"]
