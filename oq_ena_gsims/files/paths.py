"""Paths as they are written in other files, on any system."""

from os import PathLike
from os import path as system


def with_slashes(path: str | PathLike[str]) -> str:
    """Windows takes forward slashes too, and in TOML a backslash would start an escape."""
    return str(path).replace(system.sep, "/")


def way_to(path: str | PathLike[str], start: str | PathLike[str] = ".") -> str:
    """The path from the folder `start`, or the whole path if it is on another drive."""
    try:
        return with_slashes(system.relpath(path, start))
    except ValueError:
        return with_slashes(system.abspath(path))  # noqa: PTH100 (links stay as they are)
