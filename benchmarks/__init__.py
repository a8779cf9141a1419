"""Measurements of speed and cost. Each module runs as `python -m benchmarks.NAME`."""
