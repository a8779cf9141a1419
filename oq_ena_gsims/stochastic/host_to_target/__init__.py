"""Adjust a published relation to another kappa and crust (Campbell 2003)."""
