"""The IDs of a written job's sources, by which `check` and `report` recognise such a job.

An ID is all of a source that every engine keeps in a datastore, and it survives any edit of
job.ini. So it starts with the source's kind, and the background's also holds its site.
"""

import re
from collections.abc import Iterable

#: What an ID has before its first hyphen.
KINDS = ("background", "charleston", "fault", "cluster")
#: The sources as a reader groups them, each with how its IDs start. The first that fits holds.
GROUPS = {
    "New Madrid": ("fault-New_Madrid", "cluster-"),
    "Charleston": ("charleston-",),
    "Other faults": ("fault-",),
    "Background": ("background-",),
}
_BACKGROUND = re.compile(r"background-\w+-USGS2008_for_(\d+p\d+)W_(\d+p\d+)N")


def source_id(kind: str, *parts: str) -> str:
    """An ID of the characters that the engine allows.

    :param kind: one of `KINDS`
    :param parts: words that tell the source from others of its kind
    :returns: such as `fault-New_Madrid_central`
    """
    words = (re.sub(r"(?<=\d)\.(?=\d)", "p", part) for part in (kind, *parts))
    return "-".join(re.sub(r"[^A-Za-z0-9]+", "_", each).strip("_") for each in words)


def background_id(conversion: str, lon: float, lat: float) -> str:
    """The ID of one background's rings.

    :param conversion: `"ab87"` or `"j96"`
    :param lon: the site's longitude, in degrees, west of Greenwich
    :param lat: its latitude, north of the equator
    :returns: such as `background-AB87-USGS2008_for_90p05W_35p15N`
    """
    return source_id("background", conversion.upper(), f"USGS2008 for {-lon}W {lat}N")


def true_sites(source_ids: Iterable[str]) -> list[tuple[float, float]]:
    """The sites for which a job's background sources were written.

    :param source_ids: the IDs of a job's sources, with or without the engine's own endings
    :returns: longitudes and latitudes, in degrees. There are none for any other kind of job, and
        several only if someone has mixed the files of several jobs
    """
    found = filter(None, map(_BACKGROUND.match, source_ids))
    pairs = ([float(part.replace("p", ".")) for part in each.groups()] for each in found)
    return sorted({(-west, north) for west, north in pairs})


def is_rings(source_id: str) -> bool:
    """Whether a source is a written job's background, whose points are distances and not places.

    :param source_id: the ID of any job's source, with or without the engine's own ending
    :returns: true if it is
    """
    return bool(_BACKGROUND.match(source_id))


def source_groups(source_ids: Iterable[str]) -> dict[str, str]:
    """Put a written job's sources in the groups of `GROUPS`.

    :param source_ids: the IDs of all of a job's sources, with or without the engine's own endings
    :returns: each ID's group. It is empty for any other kind of job, and lacks a source that the
        user has added under another kind of ID
    """
    ids = list(source_ids)
    found: dict[str, str] = {}
    for group, starts in GROUPS.items() if true_sites(ids) else ():
        found = {each: group for each in ids if each.startswith(starts)} | found
    return found
