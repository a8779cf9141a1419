"""Verification tables in the engine's format, and the transcriptions that write them."""
