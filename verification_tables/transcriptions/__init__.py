"""Scalar transcriptions of the papers, written by a language model. See ../README.md."""
