"""Figures of ground-motion models and of finished jobs. They are matplotlib Figures."""

from .figure import save
from .hazard import hazard_curves, hazard_spectra

__all__ = ["hazard_curves", "hazard_spectra", "save"]
