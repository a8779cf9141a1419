"""Which input each column of a table gives, from headings as analysts write them."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..core.inputs import OF_THE_RUPTURE
from .input_limits import INPUTS

#: How a heading names its input. Of two headings for one input, the lower is read.
ENGINES, PLAIN, LOOSE = range(3)
#: The spellings of each magnitude scale that a model can be in. MN is Nuttli's, which is mLg.
SCALES = {"Mw": ("mw", "moment", "momentmagnitude"), "mLg": ("mlg", "mblg", "mn", "nuttli")}
_PLAIN = {"mag": "magnitude", "hypo_depth": "depth"}
_LOOSE = {
    "mag": "m|(?:earthquake|event|eq)mag(?:nitude)?",
    "rjb": "(?:joyner(?:and)?boore|r?jb)(?:dist(?:ance)?)?|distance(?:r?jb|joynerboore)",
    "rrup": "(?:r?rup(?:ture)?|closest)dist(?:ance)?|distancerrup|rrupture|rcd|clstd",
    "rhypo": "r?hypo?(?:central)?dist(?:ance)?|distancerhypo?|rhyp|hypd",
    "repi": "r?epi(?:central)?dist(?:ance)?|distancerepi|epid",
    "hypo_depth": "(?:focal|hypo?(?:central|centre|center)?)depth|zhypo?",
    "ztor": "depthto(?:the)?top(?:of(?:the)?rupture)?|ztop",
    "rake": "rakeangle",
    "dip": "dipangle|faultdip",
    "vs30": "v30",
}
_UNITS = {
    "km": "kms?|kilomet(?:er|re)s?",
    "m/s": "m(?:/|per|p)?s(?:ec)?|ms-?1",
    "degrees": "deg(?:rees?|s)?|°",
}
_ANY_UNIT = "|".join(
    [*_UNITS.values(), "m|met(?:er|re)s|mi(?:les?)?|f(?:ee)?t|(?:km|cm|ft|f)[/p]?s|rad(?:ians)?"]
)
#: Words that make a heading look like an input, though they do not say that it is one.
_HINTS = {
    "mag": "mag|magnitudes?|m[wlsbn]|mb?lg",
    "hypo_depth": "depths?",
    "vs30": r"vs\d*|velocity",
    "a distance": "dist|distances?|r|ry|rseis",
}


class Heading(NamedTuple):
    name: str
    rank: int
    #: A magnitude's scale, if the heading gives it.
    scale: str | None = None
    #: Whether its unit or scale is one that is not converted.
    is_foreign: bool = False


class Layout(NamedTuple):
    """What a header gives. The columns of a table with two scales are the inputs Mw and mLg."""

    #: The place of each input's column, from 0.
    places: dict[str, int]
    #: The scale of `mag`, if its heading gives it.
    scale: str | None
    #: For an input that a column names and cannot give, the reason.
    spoilt: dict[str, str]
    #: A remark on each column that looks like an input and is not read.
    notes: list[str]


def prefix(name: str) -> str:
    """What the engine's verification tables put before an input's name."""
    return "rup" if name in OF_THE_RUPTURE else "dist" if name[0] == "r" else "site"


def squeezed(text: str) -> str:
    """Text without its letter case, spaces or joining marks."""
    return re.sub(r"[#\ufeff\u200b\s_.,:^$*{}\u2010-\u2015-]", "", _folded(text))


def _folded(text: str) -> str:
    """Subscripts and the like as plain characters."""
    return unicodedata.normalize("NFKC", text).lower().replace("\N{MINUS SIGN}", "-")


def _plain(heading: str, others: Collection[str]) -> Heading | None:
    """The engine's name in any letter case, with any prefix and a unit in brackets."""
    found = re.fullmatch(r"[#\ufeff\s]*([\w\s-]+?)\s*(?:[(\[](.*)[)\]])?\s*", heading.lower())
    if not found:
        return None
    word = re.sub(r"[\s_-]", "", found[1])
    for name in (*INPUTS, *others):
        starts = ("", prefix(name)) if name in INPUTS else ("", "rup", "dist", "site")
        spellings = name.replace("_", ""), _PLAIN.get(name, name)
        if word in [start + each for start in starts for each in spellings]:
            return _in_unit(name, ENGINES if heading == name else PLAIN, found[2] or "")
    return None


def _in_unit(name: str, rank: int, unit: str, scale: str | None = None) -> Heading:
    """`unit` may also be a magnitude's scale, or the input's name again."""
    unit, own = squeezed(unit), INPUTS[name].unit if name in INPUTS else ""
    if name == "mag" and (stated := _scale(unit)) and scale in (None, stated):
        return Heading(name, LOOSE, stated)
    again = unit == squeezed(name) or re.fullmatch(_LOOSE.get(name, ""), unit)
    is_own = not unit or re.fullmatch(_UNITS.get(own, ""), unit) or again
    return Heading(name, rank, scale, is_foreign=not is_own)


def _scale(word: str) -> str | None:
    return next((scale for scale, spellings in SCALES.items() if word in spellings), None)


def _loose(word: str, unit: str, others: Collection[str]) -> Heading | None:
    if scale := _scale(re.sub("^(?:rup)?mag(?:nitude)?|mag(?:nitude)?$", "", word)):
        return _in_unit("mag", LOOSE, unit, scale)
    names = [name for name, pattern in _LOOSE.items() if re.fullmatch(pattern, word)]
    if not names and (plain := _plain(word, others)):
        names = [plain.name]
    return _in_unit(names[0], LOOSE, unit) if names else None


@lru_cache(maxsize=4096)
def understood(heading: str, others: tuple[str, ...] = ()) -> Heading | None:
    """The input that a heading names. `others` are inputs beyond the usual, such as `z1pt0`."""
    if len(heading) > 80 or not any(map(str.isalpha, heading)):
        return None
    if plain := _plain(heading, others):
        return plain
    text = _folded(heading).strip()
    if bracketed := re.fullmatch(r"(.*?)[(\[](.*)[)\]]", text, re.DOTALL):
        if squeezed(bracketed[1]) == "distance":  # Distance (Rjb)
            return _loose(squeezed(bracketed[1] + bracketed[2]), "", others)
        return _loose(squeezed(bracketed[1]), bracketed[2], others)
    word = squeezed(text)
    for end in range(len(word), 0, -1):  # Rrup_km, Rrup in km, Vs30 m/s
        unit = re.sub("^(?:in|/)", "", word[end:])
        if end == len(word) or re.fullmatch(_ANY_UNIT, unit):
            found = _loose(word[:end], unit, others)
            if found and not (unit and found.name == "mag"):  # Ms and MMI are not M in a unit
                return found
    return None


def input_named(heading: str) -> str | None:
    return found.name if (found := understood(heading)) else None


def resembles(heading: str, others: Iterable[str] = ()) -> str | None:
    """The input that a heading hints at or misspells."""
    text = _folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading))
    words = re.findall(r"[a-z][a-z\d]*", text)
    names = {squeezed(name): name for name in (*INPUTS, *others)} | {"magnitude": "mag"}
    for word in [*words, *map("".join, pairwise(words))]:
        for spelling in (word, word.rstrip("0123456789")):
            found = understood(spelling, tuple(others))
            if found and (spelling != "m" or words[0] == word):  # or it may be metres
                return found.name
    for word in words:
        near = difflib.get_close_matches(word, names, 1, 0.8) if len(word) > 3 else []
        # Two letters swapped, or a word run on: rbj, rrupmin.
        near += [x for x in names if sorted(x) == sorted(word) and x[0] == word[0]]
        near += [x for x in names if x[:2] in ("rj", "rr", "rh", "vs", "zt") and x in word]
        if near:
            return names[near[0]]
    hints = (name for name, pattern in _HINTS.items() for x in words if re.fullmatch(pattern, x))
    return next(hints, None)


def header_rank(row: Sequence[str], others: tuple[str, ...] = ()) -> tuple[bool, int, bool]:
    """How surely a row is the header. A title may name one input, or several in words."""
    ranks = [found.rank for cell in row if (found := understood(cell, others))]
    plain = sum(rank < LOOSE for rank in ranks)
    return plain > 1, min(len(ranks), 2), plain > 0


def layout(
    headings: Sequence[str], others: Collection[str] = (), given: Collection[str] = ()
) -> Layout:
    """Which columns to read. A loose spelling gives way to the inputs that are `given` already."""
    read = [understood(heading, tuple(others)) for heading in headings]
    places, spoilt, scale = {}, {}, None
    for name in dict.fromkeys(each.name for each in read if each):
        rivals = {i: each for i, each in enumerate(read) if each and each.name == name}
        usable = {i: each for i, each in rivals.items() if not each.is_foreign}
        rank = min((each.rank for each in usable.values()), default=LOOSE)
        best = [i for i, each in usable.items() if each.rank == rank]
        scales = [usable[i].scale for i in best]
        if name in given and rank == LOOSE:
            continue
        if len(best) == 1:
            places[name] = best[0]
            scale = scale or scales[0]
        elif len(best) == 2 and set(scales) == set(SCALES):
            places |= {str(each): i for each, i in zip(scales, best, strict=True)}
        elif best:
            spoilt[name] = f"columns {best[0] + 1} and {best[1] + 1} are both {name}"
        else:
            spoilt[name] = foreign(headings, min(rivals), name)
    notes = []
    for place, (heading, found) in enumerate(zip(headings, read, strict=True)):
        if place not in places.values():
            like = found.name if found else resembles(heading, others)
            notes += [f"the column {' '.join(heading.split())} is not read as {like}"] * bool(like)
    return Layout(places, scale, spoilt, notes)


def foreign(headings: Sequence[str], place: int, name: str) -> str:
    """Why a column in another unit is not read."""
    own = INPUTS[name].unit if name in INPUTS else ""
    return (
        f"column {place + 1}: {headings[place]!r} is {name} in a unit or scale that is not "
        f"converted. Head it {name}" + (f", with its values in {own}" if own else "")
    )


def magnitude_column(names: Collection[str], stated: str | None, owner: str, scale: str) -> str:
    """Which of a table's inputs is the magnitude of a model that is in `scale`."""
    if "mag" in names and stated not in (None, scale):
        raise ValueError(
            f"the table's only magnitude is {stated}, and {owner} reads {scale}. Choose a "
            f"ground-motion model or a `magnitude` option in {stated}, or convert the column "
            f"and head it {scale}"
        )
    return scale if scale in names and "mag" not in names else "mag"
