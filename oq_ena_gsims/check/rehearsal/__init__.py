"""The trial run: a small sample of a job, and the job at a few sites, run in the engine."""
