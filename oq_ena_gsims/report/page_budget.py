"""Keep the body to its pages, by an estimate of each block's height on Letter, in mm."""

import math
from collections.abc import Sequence

from .document import Block, Bullets, Chart, Paragraph, ReportTable, SectionTitle, kept_together

#: Of a page, within its margins. A4 is taller.
HEIGHT, WIDTH = 249, 186
#: A table's row, a line of small text, and the characters in such a line.
ROW, LINE, CHARACTERS = 4.8, 3.9, 125


def within(
    blocks: Sequence[Block], spare: Sequence[Block], pages: int, used: float
) -> tuple[list[Block], list[Block]]:
    """The blocks that stay, and those of the `spare` ones, from the first, that had to go.

    The first page has some mm `used` already.
    """
    kept, moved = list(blocks), []
    for each in spare:
        if _pages(kept, used) > pages:
            kept = [block for block in kept if block is not each]
            moved.append(each)
    return kept, moved


def _pages(blocks: Sequence[Block], used: float) -> int:
    count = 1
    for run, _ in kept_together(blocks):
        halves = [_height(x) for x in run if isinstance(x, Chart) and x.is_half]
        height = sum(map(_height, run)) - sum(sorted(halves)[:-1])
        count, used = (count + 1, height) if used + height > HEIGHT else (count, used + height)
    return count


def _height(block: Block) -> float:
    if isinstance(block, Chart):
        part = 0.49 if block.is_half else 1
        return WIDTH * part * block.shape + _text(block.caption, part) + 6
    if isinstance(block, ReportTable):
        # A long label takes two lines in a table of many columns.
        wrapped = sum(len(str(row[0])) > 400 / block.width for row in block.rows if len(row) > 1)
        rows = len(block.rows) + bool(block.groups) + 0.8 * wrapped + 1.5
        return ROW * rows + sum(map(_text, [block.caption, *block.notes])) + 5
    if isinstance(block, Bullets):
        return sum(map(_text, block.items)) + 10
    if isinstance(block, Paragraph):
        return 1.3 * _text(block.opening + block.text) + 2
    return 12 if isinstance(block, SectionTitle) else 0


def _text(words: str, part: float = 1) -> float:
    return LINE * math.ceil(len(words) / (part * CHARACTERS)) + 0.5
