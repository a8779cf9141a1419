"""The `description` of a written job, which carries its site's name into the finished job.

The engine's own `custom_site_id` holds only a few ASCII characters.
"""

import re
import unicodedata

MODEL = "USGS 2008 model (superseded for design)"
_NAMED = re.compile(rf"(.+): {re.escape(MODEL)} at -[\d.]+, [\d.]+, ")


def one_line(name: str) -> str:
    """A site's name as a job can hold it.

    :param name: any text
    :returns: it, with one space for each run of white space
    """
    name = " ".join(name.split())
    if bad := [x for x in name if unicodedata.category(x) in ("Cc", "Cs") or x in "\ufffe\uffff"]:
        raise ValueError(f"the name {name!r} has the character {bad[0]!r}, which is not text")
    return name


def describe(name: str, lon: float, lat: float, ground: str) -> str:
    """Say what a job is.

    :param name: the site's name, on one line. It may be empty
    :param lon: the site's longitude, in degrees
    :param lat: its latitude
    :param ground: its site condition, in words
    :returns: such as `Mill Dam: USGS 2008 model (superseded for design) at -90.0, 35.1, hard rock`
    """
    return f"{name}: " * bool(name) + f"{MODEL} at {lon}, {lat}, {ground}"


def site_name(description: str) -> str:
    """Read a site's name back.

    :param description: that of any job
    :returns: the name as the user gave it, or an empty string if the description has none
    """
    found = _NAMED.match(description)
    return found[1] if found else ""
