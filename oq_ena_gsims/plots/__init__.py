"""Figures of ground-motion models and of finished jobs. They are matplotlib Figures."""

from ..engine.installed import loading

with loading(__name__):
    from .by_source import sources
    from .design import design_spectra
    from .disaggregate import disaggregation
    from .figure import save
    from .hazard import hazard_curves, hazard_spectra
    from .motions import against_distance, against_magnitude, spectra
    from .tornado import sensitivity

__all__ = [
    "against_distance",
    "against_magnitude",
    "design_spectra",
    "disaggregation",
    "hazard_curves",
    "hazard_spectra",
    "save",
    "sensitivity",
    "sources",
    "spectra",
]
