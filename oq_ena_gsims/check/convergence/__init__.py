"""Has it converged? Compute a job's design motions again with its numerical settings finer."""
