"""Relations of subduction zones: one module per paper, its coefficient files beside it."""

import openquake.hazardlib.gsim  # noqa: F401  (first, for the reason given in core)
