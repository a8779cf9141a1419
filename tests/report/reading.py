"""Read a report's page as its reader does."""

import base64
import html
import os
import re
import shutil
from collections import Counter
from typing import NamedTuple

import pytest
from openquake.commonlib.oqvalidation import OqParam
from openquake.hazardlib.gsim.base import registry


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


def browser_command(page, folder, *flags):
    """To open a page in Chromium, with a profile of its own in a `folder`."""
    if not (browser := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    quiet = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    quiet += ["--disable-background-networking", "--disable-component-update"]
    quiet += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    return [browser, *quiet, f"--user-data-dir={folder / 'profile'}", *flags, page.as_uri()]


def summary_of(page):
    """Those before the table of contents."""
    return words(page.read_text(encoding="utf-8").partition("<body>")[2].partition("<nav")[0])


def body_of(page):
    """The markup before the first appendix."""
    source = page.read_text(encoding="utf-8").partition("<body>")[2]
    return re.split("<h2[^>]*>Appendix", source)[0]


def figures_of(markup):
    """Each figure's SVG, by its caption."""
    found = re.findall('base64,([^"]*)" alt="([^"]*)', markup)
    return {html.unescape(caption): base64.b64decode(image).decode() for image, caption in found}


def labels_of(svg):
    return [words(each) for each in re.findall("<text.*?</text>", svg, re.S)]


def assert_for_a_reader(page):
    """The body, with its figures, is in a reader's words, and no two rows have one label."""
    body = body_of(page)
    labels = [text for svg in figures_of(body).values() for text in labels_of(svg)]
    text = " ".join([words(body), *labels])
    tokens = set(re.findall(r"\w+", text))
    names = {x for x in tokens if x in registry or ("_" in x and hasattr(OqParam, x))}
    assert not names, names
    # An ID that we wrote, an option with its value, a code, a file, or advice for the analyst.
    never = r"[a-z](?:19|20)\d\d|\b(?:AB87|J96|ENA_|rjb|rrup)|\w(?:=| = )[\w\"]|\[[a-z]+-[a-z-]+\]"
    found = re.search(rf"{never}|\.(?:xml|ini)|What to do|Remedy", text)
    assert not found, text[max(found.start() - 60, 0) : found.end() + 60]
    for table in tables_of(page):
        counts = Counter(row[0] for row in table.rows)
        assert max(counts.values()) == 1, table.caption


def tables_of(page):
    found = []
    for table in re.findall("<table.*?</table>", page.read_text(encoding="utf-8"), re.S):
        rows = (re.findall("<t[dh][ >].*?</t[dh]>", x, re.S) for x in table.split("<tr")[1:])
        caption = words(re.search("<caption>.*?</caption>", table, re.S)[0])
        found.append(Table(caption, [list(map(words, row)) for row in rows]))
    return found


def table_of(page, caption):
    """The first with some words in its caption."""
    return next(each for each in tables_of(page) if caption.lower() in each.caption.lower())
