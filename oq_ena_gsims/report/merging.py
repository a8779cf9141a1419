"""Say once what several jobs share, and say which sites have what differs."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from ..words import listed
from .document import Block, Bullets, Cell, Paragraph, ReportTable, SectionTitle

#: Of more sites than the first, their numbers stand for their names. Of more than the second,
#: page one gives only the count.
MOST_NAMED, MOST_NUMBERED = 2, 8
K = TypeVar("K", bound=Hashable)
#: Each job's sites, by name, and what it has.
ByJob = Sequence[tuple[Sequence[str], Sequence[K]]]


def some_of(names: Sequence[str], ranked: Sequence[str], is_brief: bool = False) -> str:
    """Some of a report's sites, by name or by their numbers in the ranking."""
    if len(names) == len(ranked):
        return "both sites" if len(names) == 2 else "every site"
    numbers = sorted(ranked.index(name) + 1 for name in names)
    if len(names) <= MOST_NAMED and not (is_brief and len(ranked) > 3):
        return listed(ranked[number - 1] for number in numbers)
    parts = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    if is_brief and len(parts) > MOST_NUMBERED:
        return f"{len(names)} of the sites"
    return f"site{'s' * (len(names) > 1)} {listed(parts)}"


def merged(jobs: Sequence[tuple[Sequence[str], list[Block]]], ranked: Sequence[str]) -> list[Block]:
    """The same sections of several jobs, as one. Each job comes with its sites' names."""

    def at(names: Sequence[str], among: Sequence[str] = ranked) -> str:
        return f"At {some_of(names, ranked)}: " * (len(names) < len(among))

    keyed = [(names, dict(_keyed(blocks))) for names, blocks in jobs]
    found: list[Block] = []
    for key, whose in _union([(names, list(own)) for names, own in keyed]).items():
        blocks = [(names, own[key]) for names, own in keyed if key in own]
        first = blocks[0][1]
        if isinstance(first, ReportTable):
            tables = [(names, x) for names, x in blocks if isinstance(x, ReportTable)]
            rows = _union([(names, list(map(_frozen, x.rows))) for names, x in tables])
            notes = _union([(names, x.notes) for names, x in tables])
            first = replace(
                first,
                caption=at(whose) + first.caption,
                rows=_rows({row: at(own, whose) for row, own in rows.items()}, not first.columns),
                notes=[at(names, whose) + note for note, names in notes.items()],
            )
        elif isinstance(first, Bullets):
            items = _union([(names, x.items) for names, x in blocks if isinstance(x, Bullets)])
            first = first._replace(items=[at(own) + x for x, own in items.items()])
        elif isinstance(first, Paragraph):
            first = first._replace(text=at(whose) + first.text)
        found.append(first)
    return found


def _keyed(blocks: Iterable[Block]) -> Iterator[tuple[Hashable, Block]]:
    """Each block, with what makes it the same as another job's."""
    titles: tuple[str, ...] = ()
    for block in blocks:
        key: Hashable = ()
        if isinstance(block, SectionTitle):
            titles = (*titles[: block.level - 1], block.text)
        elif isinstance(block, ReportTable):
            key = block.caption, *block.groups, *block.columns
        else:
            key = block.title if isinstance(block, Bullets) else repr(block)
        yield (titles, key), block


def _union(jobs: ByJob[K]) -> dict[K, list[str]]:
    """Every item with the sites that have it. A new one follows the one before it in its job."""
    order: list[K] = []
    whose: dict[K, list[str]] = {}
    for names, items in jobs:
        own, place = dict.fromkeys(items), 0
        for item in own:
            if item in whose:
                place = order.index(item) + 1
            else:
                while place < len(order) and order[place] not in own:  # after its alternatives
                    place += 1
                order.insert(place, item)
                place += 1
            whose.setdefault(item, []).extend(names)
    return {item: whose[item] for item in order}


def _frozen(row: list[Cell]) -> tuple[Cell, ...]:
    """A row that equals its like, which one with a NaN would not."""
    return tuple(x if isinstance(x, str) or x.value == x.value else type(x)(x.text) for x in row)


def _rows(rows: Mapping[tuple[Cell, ...], str], are_facts: bool) -> list[list[Cell]]:
    """From each row, with the words that say which sites have it. A fact keeps its one row."""
    found: dict[Hashable, list[Cell]] = {}
    for row, at in rows.items():
        if at and are_facts and len(row) == 2:
            own = found.setdefault(row[0], [row[0], ""])
            own[1] = f"{own[1]} {at}{str(row[1]).rstrip('.')}.".strip()
        else:
            found[row] = [f"{row[0]} (a{at[1:-2]})", *row[1:]] if at else list(row)
    return list(found.values())
