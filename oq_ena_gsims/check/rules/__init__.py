"""Rules on a job that need its input files. Those that a report shares are in `findings`."""
