"""Model-written scalar transcriptions of the papers. See ../README.md for their interface."""
