"""The speed of each relation's `compute` beside the engine's nearest class."""

import argparse
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
from openquake.hazardlib.contexts import simple_cmaker
from openquake.hazardlib.gsim.base import GMPE
from scipy.stats import gmean

from .pairs import IMTS, PAIRS, Pair, check, inputs

ROWS = (1, 50, 2_000, 20_000, 200_000)
REPEATS = 7
#: Each repeat makes enough calls to last about this long, in seconds.
REPEAT_SECONDS = 0.01
Call = Callable[[], None]


def call(gsim: GMPE, rows: int, mixed: bool, imts: Sequence[str] = IMTS) -> Call:
    """One `compute` on the context that the engine would build for this class."""
    maker = simple_cmaker([gsim], imts)
    ctx = maker.new_ctx(rows)
    for name, values in inputs(rows, mixed).items():
        if name in ctx.dtype.names:
            ctx[name] = values
    arrays = tuple(np.zeros((4, len(imts), rows)))
    return lambda: gsim.compute(ctx, maker.imts, *arrays)


def seconds(function: Call, calls: int) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        function()
    return (time.perf_counter() - start) / calls


def best_times(functions: list[Call]) -> list[float]:
    """The best of several repeats, interleaved so that all meet the same load."""
    calls = [1 + int(REPEAT_SECONDS / min(seconds(f, 1), seconds(f, 1))) for f in functions]
    repeats = [
        [seconds(*each) for each in zip(functions, calls, strict=True)] for _ in range(REPEATS)
    ]
    return np.min(repeats, axis=0).tolist()


def peak_bytes(function: Call) -> int:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(pair: Pair, sizes: Sequence[int], mixed: bool) -> Iterator[dict[str, object]]:
    """Every size in one set of repeats, so that they can be compared with each other too."""
    calls = [call(gsim, rows, mixed) for rows in sizes for gsim in pair.gsims()]
    times = best_times(calls)
    for rows, ours, our_time, their_time in zip(
        sizes, calls[::2], times[::2], times[1::2], strict=True
    ):
        values = len(IMTS) * rows
        yield {
            "relation": pair.ours,
            "magnitudes": "mixed" if mixed else "one",
            "rows": rows,
            "ratio": their_time / our_time,
            "ours": 1e9 * our_time / values,
            "theirs": 1e9 * their_time / values,
            "memory": peak_bytes(ours) / (4 * 8 * values),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=ROWS)
    parser.add_argument("--only", default="", help="a part of the relations' names, unchecked")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # some of the engine's classes say that they are unverified
    if not arguments.only:
        check()
    results = pd.DataFrame(
        row
        for pair in PAIRS
        if arguments.only in pair.ours
        for mixed in (False, True)
        for row in measure(pair, arguments.rows, mixed)
    )
    titles = {
        "ratio": "Times the engine's speed",
        "ours": "Our ns per value",
        "theirs": "The engine's ns per value",
        "memory": "Our peak extra memory, over the size of the four output arrays",
    }
    for column, title in titles.items():
        table = results.pivot_table(column, "relation", ["magnitudes", "rows"], sort=False)
        table.loc["Geometric mean"], table.loc["Lowest"], table.loc["Highest"] = (
            gmean(table),
            table.min(),
            table.max(),
        )
        style = "{:.2f}" if column == "memory" else "{:.1f}"
        print(f"\n{title}\n{table.to_string(float_format=style.format)}")
    times = results.pivot_table("ours", ["relation", "magnitudes"], "rows")
    if {20_000, 200_000} <= set(times):
        growth = (times[200_000] / times[20_000]).max()
        print(f"\nFrom 20,000 to 200,000 rows, our time per value grows at most {growth:.2f} times")


if __name__ == "__main__":
    main()
