"""Three simulated kappas as the branches of a hazard job."""
