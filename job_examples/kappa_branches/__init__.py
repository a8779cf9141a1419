"""Toro et al. 1997 at three kappas, as the branches of a hazard job."""
