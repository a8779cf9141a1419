"""Read a report's page as its reader does."""

import html
import re
from typing import NamedTuple


class Table(NamedTuple):
    caption: str
    #: The text of each cell, with the headings first.
    rows: list[list[str]]

    def row(self, *first):
        """The rest of the one row that begins with some cells."""
        [found] = [row[len(first) :] for row in self.rows if row[: len(first)] == list(first)]
        return found


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def text_of(page):
    """The words that a reader sees."""
    return words(page.read_text(encoding="utf-8").partition("<body>")[2])


def summary_of(page):
    """Those before the table of contents."""
    return words(page.read_text(encoding="utf-8").partition("<body>")[2].partition("<nav")[0])


def tables_of(page):
    found = []
    for table in re.findall("<table.*?</table>", page.read_text(encoding="utf-8"), re.S):
        rows = (re.findall("<t[dh][ >].*?</t[dh]>", x, re.S) for x in table.split("<tr")[1:])
        caption = words(re.search("<caption>.*?</caption>", table, re.S)[0])
        found.append(Table(caption, [list(map(words, row)) for row in rows]))
    return found


def table_of(page, caption):
    [found] = [each for each in tables_of(page) if caption in each.caption]
    return found
