"""Running the verification tables, for `oq-ena verify` and for the report."""
