"""Relations of western North America: one module per paper, its coefficient files beside it."""

import openquake.hazardlib.gsim  # noqa: F401  (first, for the reason given in core)
