"""Copies of a job's input files that hold only some of their sources, sites or assets."""

import csv
import re
import shutil
from collections.abc import Callable, Collection
from pathlib import Path
from xml.parsers import expat

import numpy as np
import pandas as pd

#: Given an element's id and its text, the text to put in its place.
Edit = Callable[[str, bytes], bytes]


class Copies:
    """A folder in which files keep their whole paths, so that they still find one another."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, original: str | Path) -> Path:
        path = self.folder.joinpath(*Path(original).absolute().parts[1:])
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def whole(self, original: str | Path) -> str:
        if not (path := self.path(original)).exists():
            shutil.copyfile(original, path)
        return str(path)

    def xml(self, original: str, ending: str, edit: Edit) -> str:
        """Edit the elements whose tags have an ending. All else keeps its bytes and its line."""
        data = Path(original).read_bytes()
        parser = expat.ParserCreate()
        spans: list[tuple[str, int, int]] = []
        opened: list[tuple[str, int]] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            if tag.endswith(ending):
                opened.append((attributes.get("id", ""), parser.CurrentByteIndex))

        def end(tag: str) -> None:
            if tag.endswith(ending):
                at = parser.CurrentByteIndex  # past an empty element, or at a closing tag
                closes = data.startswith(f"</{tag}".encode(), at) and data[at + 2 + len(tag)] < 65
                spans.append((*opened.pop(), data.index(b">", at) + 1 if closes else at))

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.Parse(data, True)
        done = 0
        with self.path(original).open("wb") as file:
            for name, first, last in spans:
                text = edit(name, data[first:last])
                lost = data.count(b"\n", first, last) - text.count(b"\n")
                file.write(data[done:first] + text + b"\n" * lost)
                done = last
            file.write(data[done:])
        return str(self.path(original))

    def rows(self, original: str, column: str, kept: Collection[str]) -> list[str]:
        """The rows of a CSV file that have some ids, and its first, so that it is not empty."""
        with Path(original).open(
            encoding="utf-8-sig", errors="surrogateescape", newline=""
        ) as file:
            header = next(csv.reader(line for line in file if not line.startswith("#")))
            at = [name.strip() for name in header].index(column)
            numbered = enumerate(filter(None, csv.reader(file)))
            rows = [row for i, row in numbered if not i or row[at] in kept]
        with self.path(original).open("w", encoding="utf-8", errors="surrogateescape") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *rows])
        return [row[at] for row in rows]

    def site_model(self, original: str, model: np.ndarray) -> str:
        table = pd.DataFrame(model).drop(columns=["site_id", "sids"], errors="ignore")
        for name in table:
            if model.dtype[name].kind in "Sb":
                is_text = model.dtype[name].kind == "S"
                table[name] = np.char.decode(model[name]) if is_text else model[name].astype(int)
        path = self.path(original).with_suffix(".csv")
        table.to_csv(path, index=False, na_rep="nan")
        return str(path)


def with_spacing(area: bytes, km: float) -> bytes:
    """An area source with its points farther apart."""
    area = re.sub(rb"""\sdiscretization\s*=\s*["'][^"']*["']""", b"", area)
    return re.sub(rb"<(\w+:)?areaGeometry", rb'\g<0> discretization="%.3f"' % km, area, count=1)


def with_bin_width(source: bytes, width: float) -> bytes:
    """A source whose own MFD gives the width of its magnitude bins, with another width."""
    places = rb"""(\sbinWidth\s*=\s*["']|<(?:\w+:)?bin_width>)[^"'<]*"""
    return re.sub(places, rb"\g<1>%g" % width, source)


def with_points(multipoint: bytes, kept: np.ndarray, count: int) -> bytes:
    """A multi-point source with some of its points."""
    lists = rb"(<(?:\w+:)?(\w+)>)([^<]+)(?=</)"
    start = re.search(rb"<(\w+:)?multiMFD", multipoint)
    end = re.search(rb"</(\w+:)?multiMFD", multipoint)
    if not (start and end):
        return multipoint
    head, mfd = multipoint[: start.start()], multipoint[start.start() : end.start()]
    given = {name: text.split() for _, name, text in re.findall(lists, mfd)}
    lengths = np.resize(np.array(given.get(b"lengths", [1]), int), count)
    ends = np.cumsum(lengths)

    def some(found: re.Match[bytes]) -> bytes:
        words = found[3].replace(b",", b" ").split()
        if found[2] == b"posList":
            words = [word for i in kept for word in words[2 * i : 2 * i + 2]]
        elif found[2] in (b"occurRates", b"magnitudes"):
            words = [word for i in kept for word in words[ends[i] - lengths[i] : ends[i]]]
        elif len(words) == count:
            words = [words[i] for i in kept]
        return found[1] + b" ".join(words)

    mfd = re.sub(rb"""size\s*=\s*["']\d+["']""", b'size="%d"' % len(kept), re.sub(lists, some, mfd))
    return re.sub(lists, some, head) + mfd + multipoint[end.start() :]
