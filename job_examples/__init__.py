"""Example jobs, and the scripts that run them and show their results."""
