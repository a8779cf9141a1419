"""Run verification tables against the installed package and engine, and report for a reviewer."""

import hashlib
import math
import platform
from collections.abc import Collection, Iterable, Sequence
from datetime import UTC, datetime
from importlib import metadata
from os import PathLike
from pathlib import Path

import pandas as pd

from .. import __version__, relations
from ..core.relation import Relation
from ..engine.gsim_spec import GMPE, label, load
from ..engine.start import engine_version
from .cases import Case, bearing_on, of_classes
from .comparison import compare

#: In percent.
TOLERANCE = 0.1


def tables_folder() -> Path:
    """Find this package's verification tables.

    :returns: their folder: inside an installed package, or beside it in a checkout
    """
    package = Path(__file__).parents[1]
    installed = package / "verification_tables"
    return installed if installed.is_dir() else package.parent / "verification_tables"


def verify_tables(
    gsim: GMPE,
    paths: Sequence[str | PathLike[str]],
    tolerance: float = TOLERANCE,
    origin: str = "Supplied by the user.",
) -> pd.DataFrame:
    """Compare one ground-motion model with verification tables in the engine's format.

    :param gsim: the ground-motion model
    :param paths: a table for each result type, all with the same inputs
    :param tolerance: the largest discrepancy that passes, in percent
    :param origin: a sentence that says where the tables come from
    :returns: a row for each table: `table`, `model`, `origin`, `values` (how many were compared),
        `tolerance`, `largest` (discrepancy, in percent), `passed`, `worst` (where that is) and
        `sha256`
    """
    if not 0 <= tolerance < math.inf:
        raise ValueError(f"the tolerance is a percentage, not {tolerance}")
    values = compare(gsim, paths)
    rows = []
    for path, start in zip(paths, range(0, len(values), len(values) // len(paths)), strict=True):
        part = values[start : start + len(values) // len(paths)]
        worst = part.loc[part["discrepancy"].idxmax()]
        inputs = worst[: worst.index.get_loc("file")]
        rows.append(
            {
                "table": str(path),
                "model": label(gsim),
                "origin": origin,
                "values": len(part),
                "tolerance": tolerance,
                "largest": worst["discrepancy"],
                "passed": worst["discrepancy"] <= tolerance,
                "worst": f"{worst['imt']} at {', '.join(f'{k} {v}' for k, v in inputs.items())}: "
                f"expected {worst['expected']:.6g}, computed {worst['computed']:.6g}",
                "sha256": hashlib.sha256(Path(path).read_bytes()).hexdigest(),
            }
        )
    return pd.DataFrame(rows)


def verify(tolerance: float = TOLERANCE, names: Collection[str] | None = None) -> pd.DataFrame:
    """Run this package's own verification tables against the installed package and engine.

    :param tolerance: the largest discrepancy that passes, in percent
    :param names: classes, without their named variants. Left out, they are all
    :returns: a row for each table, as from :func:`verify_tables`

    >>> bool(verify(names=["WNA_SpudichEtAl1999"])["passed"].all())
    True
    """
    classes = [name for name, cls in relations().items() if not cls.FIXED]
    names = classes if names is None else names
    if not names or set(names) - set(classes):
        raise ValueError(f"there are tables for {', '.join(classes)}: name some of these")
    return _run(of_classes(tables_folder(), names), tolerance)


def verify_in_use(gsims: Iterable[Relation]) -> pd.DataFrame:
    """Run only the tables that bear on the options of some of our ground-motion models.

    Those are the tables with just a model's options. Where there are none, they are the fewest
    that between them have each value in use, and for a number the nearest that a table has.

    :param gsims: one or more instances of our classes or named variants
    :returns: a row for each table, as from :func:`verify_tables`
    """
    return _run(bearing_on(tables_folder(), gsims), TOLERANCE)


def _run(cases: Iterable[Case], tolerance: float) -> pd.DataFrame:
    parts = []
    for case in cases:
        part = verify_tables(load(case.name, case.options), case.paths, tolerance, case.origin)
        parts.append(part.assign(table=[f"{p.parent.name}/{p.name}" for p in case.paths]))
    return pd.concat(parts, ignore_index=True)


def summary(results: pd.DataFrame) -> str:
    """Say whether a verification passed.

    :param results: from :func:`verify` or :func:`verify_tables`
    :returns: two sentences, which begin with PASSED or FAILED
    """
    return (
        f"{'PASSED' if results['passed'].all() else 'FAILED'}: {results['passed'].sum()} of "
        f"{len(results)} tables are within tolerance. {results['values'].sum():,} values were "
        f"compared, and the largest discrepancy is {results['largest'].max():.2g}%."
    )


def as_markdown(results: pd.DataFrame) -> str:
    """Write a verification report.

    :param results: from :func:`verify` or :func:`verify_tables`
    :returns: Markdown with the versions, any failures, and each table's largest discrepancy
    """
    versions = {
        "Date": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "oq-ena-gsims": __version__,
        "OpenQuake engine": engine_version(),
        **{name: metadata.version(name) for name in ("numpy", "scipy", "pandas")},
        "Python": f"{platform.python_version()} on {platform.system()} {platform.machine()}",
    }
    lines = ["# Verification report", "", summary(results), ""]
    lines += [f"- {name}: {version}" for name, version in versions.items()]
    lines += ["", "The tables run on the classes. A named variant is a class with fixed options."]
    if not results["passed"].all():
        lines += ["", "## Failures", ""]
        lines += [f"- {row.table}: {row.worst}" for row in results[~results["passed"]].itertuples()]
    for origin, part in results.groupby("origin", sort=False):
        lines += ["", f"## {', '.join(part['model'].str.split().str[0].unique())}", ""]
        lines += [f"Origin: {origin}", ""]
        lines += ["| Table | GMPE | Values | Tolerance | Discrepancy | Result | SHA-256 begins |"]
        lines += ["|---" * 7 + "|"]
        for row in part.to_dict("records"):
            result = "passed" if row["passed"] else "**FAILED**"
            cells = [row["table"], row["model"], str(row["values"]), f"{row['tolerance']:g}%"]
            cells += [f"{row['largest']:.2g}%", result, row["sha256"][:12]]
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"
