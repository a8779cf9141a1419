"""Does a job add up? Sums that must close on any job, tried on a trial run and in a report."""
