"""The periods that a model is tabulated at, which the engine has no way to ask."""

from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.gsim.coeffs_table import CoeffsTable

from ...core.coefficients import Coefficients
from ...engine.gmpe_table import own_periods
from ...engine.layers import unwrap


def tabulated_periods(gsim: GMPE) -> set[float]:
    """Those of all its coefficients and tables, and of the models that it wraps.

    Its spectrum bends at these. It may not give them all.
    """
    periods: set[float] = set()
    for model in (layer.gsim for layer in unwrap(gsim).walk(built_in=True)):
        periods.update(map(float, own_periods(model)))
        for name in dir(model):
            value = getattr(model, name, None)
            for each in value.values() if isinstance(value, dict) else [value]:
                if isinstance(each, Coefficients):
                    periods.update(each.periods)
                elif isinstance(each, CoeffsTable):
                    periods.update(imt.period for imt in each.sa_coeffs)
    return periods
