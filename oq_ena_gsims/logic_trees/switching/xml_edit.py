"""Change the models in a logic tree's file, and keep every other byte.

The engine's reader gives no positions in bytes and its writer drops comments, so this asks expat
where the text of each model lies.
"""

import codecs
import difflib
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import escape

from .toml_edit import ModelText

#: Where a change starts and ends in the document, and what goes there.
Edit = tuple[int, int, str]

_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")
_ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*(["'])(.*?)\2""", re.DOTALL)
_UTF_16 = {
    codecs.BOM_UTF16_LE: "utf-16-le",
    b"<\0": "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"\0<": "utf-16-be",
}


@dataclass
class Slot:
    """One `uncertaintyModel`, and where it lies."""

    start: int
    #: What goes before a line that is added to the text.
    indent: str
    model: ModelText
    #: For each character of the text, its start and end, and whether it is in CDATA.
    characters: list[tuple[int, int, bool]] = field(default_factory=list)


class Document:
    """A file's bytes. Positions count in its UTF-8 form, whatever its own encoding."""

    def __init__(self, data: bytes) -> None:
        declared = re.match(rb"""(?:\xef\xbb\xbf)?<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
        self.encoding = _UTF_16.get(data[:2]) or (declared[1].decode() if declared else "utf-8")
        try:
            self.data = data.decode(self.encoding).encode()
        except LookupError as error:
            raise ValueError(f"it declares an {error}") from error
        except UnicodeError as error:
            raise ValueError(
                f"it is not in {self.encoding} ({error}). Save it in the encoding that its first "
                "line declares, or in UTF-8 if that has none"
            ) from error

    def _events(self) -> list[tuple[str, int, tuple[Any, ...]]]:
        """Everything in the document: its kind and position, and expat's arguments."""
        parser = expat.ParserCreate("utf-8")
        events: list[tuple[str, int, tuple[Any, ...]]] = []
        kinds = ("StartElement", "EndElement", "CharacterData", "Comment", "ProcessingInstruction")
        for kind in (*kinds, "StartCdataSection", "EndCdataSection"):

            def note(*arguments: Any, kind: str = kind) -> None:
                events.append((kind, parser.CurrentByteIndex, arguments))

            setattr(parser, f"{kind}Handler", note)
        parser.Parse(self.data, True)
        return events

    def slots(self) -> list[Slot]:
        slots: list[Slot] = []
        is_open, in_cdata = False, False
        for (kind, start, arguments), following in itertools.pairwise(self._events()):
            if kind == "StartElement":
                tag, attributes = arguments[0].rpartition(":")[2], arguments[1]
                if is_open := tag == "uncertaintyModel":
                    before = self.data[:start].splitlines()[-1]
                    indent = before[: len(before) - len(before.lstrip())].decode() + "  "
                    own = {k: v for k, v in attributes.items() if not k.startswith("xmlns")}
                    slots.append(Slot(start, indent, ModelText("", own)))
            elif kind == "EndElement":
                is_open = False
            elif kind.endswith("CdataSection"):
                in_cdata = kind.startswith("Start")
            elif kind == "CharacterData" and is_open:
                slot, text = slots[-1], arguments[0]
                slot.model = slot.model._replace(text=slot.model.text + text)
                is_literal = self.data[start : following[1]] == text.encode()
                for character in text:  # an entity or a CRLF comes alone, and is one piece
                    end = start + len(character.encode()) if is_literal else following[1]
                    slot.characters.append((start, end, in_cdata))
                    start = end
        return slots

    def with_models(self, changes: Sequence[tuple[Slot, ModelText]]) -> bytes:
        """The file with new text and attributes in some slots."""
        edits = [
            edit
            for slot, new in changes
            for edit in (*self._attribute_edits(slot, new), *self._text_edits(slot, new))
        ]
        data = self.data
        for start, end, text in sorted(edits, key=lambda edit: edit[:2])[::-1]:
            data = data[:start] + text.encode() + data[end:]
        return data.decode().encode(self.encoding, "xmlcharrefreplace")

    def _attribute_edits(self, slot: Slot, new: ModelText) -> Iterator[Edit]:
        tag = _TAG.match(self.data, slot.start)
        for found in _ATTRIBUTE.finditer(self.data, *tag.span()) if tag else ():
            key = found[1].decode()
            if new.attributes.get(key) != slot.model.attributes.get(key):
                if key in new.attributes:
                    quotes = {'"': "&quot;", "'": "&apos;"}
                    yield *found.span(3), escape(new.attributes[key], quotes)
                else:
                    yield *found.span(), ""

    def _text_edits(self, slot: Slot, new: ModelText) -> Iterator[Edit]:
        # Word by word, so that a comment or the edge of a CDATA section stays where it is.
        before, after = (re.findall(r"\w+|\W", each.text) for each in (slot.model, new))
        ending = re.compile(rb"\r\n?|\n")
        found = ending.search(self.data, slot.start) or ending.search(self.data)
        newline = found[0].decode() if found else "\n"
        for kind, i, j, k, m in difflib.SequenceMatcher(None, before, after, False).get_opcodes():
            if kind != "equal":
                first, last = len("".join(before[:i])), len("".join(before[:j]))
                start, end, in_cdata = slot.characters[
                    first if last > first or not first else first - 1
                ]
                at = end if first == last and first else start
                text = "".join(after[k:m]).replace("\n", newline)
                yield at, at, text if in_cdata else escape(text)
                yield from ((start, end, "") for start, end, _ in slot.characters[first:last])
