"""A finished job's datastore, `calc_N.hdf5`: its settings, sites and statistics."""

import configparser
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from openquake.baselib import hdf5
from openquake.hazardlib import site_amplification

from ...engine.imts import measure, period
from ...engine.installed import NEWEST, OLDEST, release_of
from ...engine.start import engine_version
from ...usgs_2008.description import site_name
from .files import origin, other_engine, started
from .parents import Chain, Parent, ignored_inputs, mode_of

T = TypeVar("T")
#: The engine numbers a source group by its tectonic region times this, plus its source model.
TWO24 = 2**24
#: In bytes: how much an open job keeps of what grows with its size, such as its ruptures.
ROOM = 2**29
#: Sites by the engine's number for them or by the job's name, or a mapping from those to names.
SiteChoice: TypeAlias = (
    int | str | Sequence[int | str] | Mapping[int, str] | Mapping[int | str, str] | None
)
#: Intensity measures such as `PGA`, `SA(0.2)`, `0.2s` or `5Hz`, or periods in seconds.
ImtChoice: TypeAlias = str | float | Sequence[str | float] | None


class NoSuchSite(ValueError):
    """The job has no site of that number or name."""


class FinishedJob:
    """An open job, which keeps what is computed from it.

    Get one from :func:`open_job`. It has the `path` of its datastore, its `imts`, any `notes` on it
    as a list of sentences, and the methods below.
    """

    #: What a release promises. The constructor and the other members are the package's own.
    PUBLIC = ("close", "imts", "notes", "path", "sites")

    def __init__(self, path: Path, files: list[hdf5.File]) -> None:
        self.path, self.files = path, files
        self.store = Chain(files)
        #: The file that a dataset is read from.
        self.owner = self.store.owner
        #: Its own, but for those of a stage that it took from a parent.
        self.settings = self.store.settings()
        #: The job that it was started from, then the one that that was started from, and so on.
        self.parents = [_as_parent(file) for file in files[1:]]
        self.mode = mode_of(files[0])
        self._imts = tuple(self.settings.imtls)
        #: The time that probabilities are for.
        self.years: float = self.settings.investigation_time
        #: Whether the curves are those of the rock, convolved with an amplification function.
        self.is_amplified = (
            "amplification" in self.settings.inputs
            and self.settings.amplification_method == "convolution"
            and self.settings.soil_intensities is not None
        )
        #: Whether the amplification is instead applied to each rupture's motions.
        self.has_kernel = (
            "amplification" in self.settings.inputs
            and self.settings.amplification_method == "kernel"
        )
        #: Whether its rates were computed from the logic tree in a preclassical job's datastore.
        self.has_parents_tree = self.owner("_rates") is not self.owner("full_lt")
        #: The major and minor version of the engine that computed the rates, such as (3, 25).
        self.version = release_of(
            self.owner("_rates").attrs.get("engine_version", engine_version())
        )
        #: Whether that is an engine whose datastores we know.
        self.is_known = OLDEST <= self.version <= NEWEST
        #: What to know before using any of its results, in sentences.
        self.notes: list[str] = ignored_inputs(self.store)
        #: What to close with the job.
        self.closing = ExitStack()
        self._kept: dict[Any, Any] = {}
        self._room, self._users = ROOM, 1

    def __repr__(self) -> str:
        state = "" if self.is_open else ", closed"
        return f"<{self.mode} job {self.settings.description!r} in {self.path}{state}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._users -= 1
        if self._users <= 0:
            self.close()

    def borrowed(self) -> Self:
        """The job, for one more ``with`` block, which then leaves it open."""
        self._users += 1
        return self

    @property
    def is_open(self) -> bool:
        return self._users > 0

    def close(self) -> None:
        """Close the job's files, and forget what was computed."""
        self._users = 0
        self._kept.clear()
        self.closing.close()

    def keep(self, key: Any, make: Callable[[], T]) -> T:
        """What `make` gives, made once while the datastore is open."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def keep_if_room(self, key: Any, make: Callable[[], T], size: Callable[[T], int]) -> T:
        """The same, as long as there is `ROOM` for its `size` in bytes.

        Nothing makes way for it: each pass over the ruptures starts again with the first.
        """
        if key in self._kept:
            return self._kept[key]
        if (needed := size(made := make())) <= self._room:
            self._kept[key], self._room = made, self._room - needed
        return made

    @property
    def imts(self) -> list[str]:
        """The job's intensity measures, such as `PGA` and `SA(0.2)`."""
        return list(self._imts)

    @property
    def poes(self) -> list[float]:
        """The probabilities of the job's hazard maps, each once."""
        return list(dict.fromkeys(self.settings.poes))

    def chosen_imts(self, imts: ImtChoice) -> list[str]:
        """The job's names for some of its intensity measures.

        :param imts: such as `PGA`, `SA(0.2)`, `0.2s`, `5Hz` or 0.2. Left out, they are all
        :returns: some of `imts`, each once
        """
        return chosen_from(self.imts, imts)

    def places_of(self, imts: ImtChoice) -> list[int]:
        """Where the `chosen_imts` are among the job's."""
        return [self.imts.index(imt) for imt in self.chosen_imts(imts)]

    @cached_property
    def rock_levels(self) -> np.ndarray:
        """The (IMTs, levels) at which the job evaluated the ground-motion models."""
        return np.array([self.settings.imtls[imt] for imt in self.imts], float)

    @cached_property
    def levels(self) -> np.ndarray:
        """The (IMTs, levels) of the job's curves."""
        if self.is_amplified:
            return np.tile(np.array(self.settings.soil_intensities, float), (len(self.imts), 1))
        return self.rock_levels

    @property
    def is_classical(self) -> bool:
        return self.mode in ("classical", "disaggregation") and "_rates" in self.store

    @cached_property
    def sitecol(self) -> np.ndarray:
        if "sitecol" not in self.store:
            raise ValueError(f"{self.path} has no sites: the job did not finish")
        return self.store["sitecol"].array

    @property
    def realization_count(self) -> int:
        return len(self.store["weights"])

    @property
    def catalogue_years(self) -> float | None:
        """How many years of simulated earthquakes the mean curve is worth, if it is from any."""
        if self.is_classical or "ruptures" not in self.store or not self.years:
            return None
        weights = self.store["weights"][:] if "weights" in self.store else np.ones(1)
        paths = weights.sum() ** 2 / (weights**2).sum()
        return self.years * self.settings.ses_per_logic_tree_path * paths

    @cached_property
    def source_info(self) -> np.ndarray:
        """The engine's record of each source, by its `src_id`."""
        return self.store["source_info"][:]

    @cached_property
    def _names(self) -> np.ndarray:
        if len(self.sitecol) == 1 and (name := site_name(self.settings.description)):
            return np.array([name])
        if "custom_site_id" not in (self.sitecol.dtype.names or ()):
            return np.full(len(self.sitecol), "")
        names = np.char.decode(self.sitecol["custom_site_id"], errors="replace")
        # For some jobs the engine makes names up: the geohash of the place.
        made_up = self.mode not in ("classical", "disaggregation") and np.array_equal(
            names, np.array(self.store["sitecol"].geohash(8), str)
        )
        return np.full(len(names), "") if made_up else names

    def sites(self, chosen: SiteChoice = None) -> pd.DataFrame:
        """List the job's sites.

        :param chosen: numbers or names. Left out, they are all
        :returns: a row for each: `site` (its number), `name`, `lon`, `lat` and `vs30` (m/s)
        """
        if not self.is_open:
            raise ValueError(f"the job in {self.path} has been closed: open it again")
        sites = self.sitecol
        table = pd.DataFrame(
            {
                "site": sites["sids"],
                "name": self._names,
                "lon": sites["lon"],
                "lat": sites["lat"],
                "vs30": sites["vs30"] if "vs30" in (sites.dtype.names or ()) else np.nan,
            }
        )
        if chosen is None or not (wanted := selection(chosen, "sites")):
            return table
        if getattr(chosen, "name", None) == "name":  # a column of names, some of them numerals
            wanted = [f"id:{each}" for each in wanted]
        given: Mapping[Any, str] = chosen if isinstance(chosen, Mapping) else {}
        names = {}
        for each in wanted:
            row = _row_of(table, each)
            names[row] = given.get(each) or self._names[row]
        return table.loc[list(names)].assign(name=list(names.values()))

    def has(self, dataset: str) -> bool:
        """Whether the job wrote a result. It makes room for each, as zeros, before it does."""
        if dataset not in self.store:
            return False
        if self.store[dataset].id.get_storage_size():
            return True
        # Engine 3.23 finishes without writing the zeros where no level is exceeded at any site.
        file = self.owner("_rates")
        if (counts := file.get("source_data/nsites")) is None:
            return False
        has_summed = "task_info" in file and b"postclassical" in file["task_info"]["taskname"]
        return not counts[:].any() or (has_summed and not len(file["_rates/rate"]))

    def check_finished(self) -> None:
        if self.mode in ("classical", "disaggregation") and not any(
            map(self.has, ("hcurves-stats", "hcurves-rlzs"))
        ):
            asked = self.settings.hazard_stats() or self.settings.individual_rlzs
            reason = "did not finish" if asked else "asks for none. Set mean = true"
            raise ValueError(f"{self.path} has no hazard curves: the job {reason}")

    def check_classical(self) -> None:
        self.check_finished()
        if not self.is_classical:
            raise ValueError(
                f"{self.path} is from a job of mode {self.mode}. This needs a classical one"
            )

    def read(self, dataset: str, rows: Sequence[int]) -> np.ndarray:
        """Some sites' part of a dataset of shape (sites, statistics, IMTs, anything)."""
        self.check_finished()
        if not self.has(dataset):
            what = f"mean or quantile curves ({dataset})" if dataset == "hcurves-stats" else dataset
            raise ValueError(f"{self.path} has no {what}: the job did not compute them")
        data = self.store[dataset]
        return np.array([data[row] for row in rows] if len(rows) < 100 else data[:][rows], float)

    def origin(self) -> dict[str, str]:
        """The `engine_version`, `date` and `checksum32` that the engine recorded."""
        return origin(self.files[0])

    def other_engine(self) -> str:
        """What to add to a refusal, if another release of the engine computed the job.

        :returns: a full stop and a sentence, or ""
        """
        return other_engine(self.owner("_rates"))

    def input_file(self, key: str) -> Path | None:
        """One of the job's files, where it was or beside the datastore, which holds no copy."""
        if key not in self.settings.inputs:
            return None
        path = Path(self.settings.inputs[key])
        return next((p for p in (path, self.path.with_name(path.name)) if p.is_file()), None)

    def as_written(self, key: str) -> str:
        """A setting's text in the job's .ini file, or "" if that is gone or lacks it."""
        parser = configparser.ConfigParser(interpolation=None)
        with suppress(configparser.Error, UnicodeError):
            parser.read(self.input_file("job_ini") or [], encoding="utf-8-sig")
        return next((own[key] for own in parser.values() if key in own), "").strip()

    def written_since(self, key: str) -> str:
        """A sentence if one of the job's files was written after the job ran, or else ""."""
        path = self.input_file(key)
        ran = min(started(self.files[0]) + 1, self.path.stat().st_mtime)
        if path and path.stat().st_mtime > ran:
            return f"The cause is not known, but {path} has been written since the job ran"
        return ""

    def amplification(self) -> pd.DataFrame:
        """The table in the job's amplification file, as the engine reads it."""
        if not (path := self.input_file("amplification")):
            lost = self.settings.inputs["amplification"]
            raise ValueError(f"the job's branches need {lost}. Put it there, or beside {self.path}")
        return self.keep("amplification", lambda: amplification_function().read_df(str(path)))


def amplification_function() -> Any:
    """The engine's class, which it renames after 3.26."""
    return getattr(site_amplification, "AmplFunction", None) or (
        site_amplification.AmplificationFunction
    )


def one_or_more(given: Any) -> list[Any]:
    """A list of what was given, which may be a single value."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    return list(given) if is_several and getattr(given, "ndim", None) != 0 else [given]


def selection(given: Any, name: str) -> list[Any]:
    """Some sites or intensity measures. An empty list is all, but an empty column is a mistake."""
    if not (found := one_or_more(given)) and hasattr(given, "dtype"):
        raise ValueError(f"{name} is empty, so nothing is chosen. Leave it out to have them all")
    return found


def _as_known(known: list[str], imt: str | float) -> str:
    """The job's name for a measure. A frequency is rounded, as 33 Hz is for 0.03 s."""
    if imt in known:
        return str(imt)
    if pd.isna(imt):
        raise ValueError("a period of NaN, as PGV has, names no intensity measure: use its `imt`")
    if (name := measure(imt)) not in known and str(imt).strip().lower().endswith("hz"):
        near = (x for x in known if x[:3] == "SA(" and abs(period(x) / period(name) - 1) < 0.011)
        return next(near, name)
    return name


def chosen_from(known: list[str], imts: ImtChoice) -> list[str]:
    """Some of a job's intensity measures, each once, however the user writes them."""
    given = [] if imts is None else selection(imts, "imts")
    wanted = [_as_known(known, imt) for imt in given] or known
    if absent := [imt for imt in wanted if imt not in known]:
        raise ValueError(f"the job has no {absent[0]}: it has {', '.join(known)}")
    return list(dict.fromkeys(wanted))


def _row_of(sites: pd.DataFrame, site: float | str) -> int:
    """A number is the engine's number. `id:` before a name tells one that is itself a number."""
    is_whole = isinstance(site, float) and site.is_integer()  # as in a row of a table of numbers
    text, numbers = str(int(site) if is_whole else site), sites["site"].astype(str)
    by_number = sites.index[numbers == text]
    by_name = sites.index[sites["name"] == (text.removeprefix("id:") or None)]
    if len(by_number):
        if isinstance(site, str) and len(by_name) and by_name[0] != by_number[0]:
            warnings.warn(
                f"site {text} is taken as the engine's number, which counts from 0. That site's "
                f"custom_site_id is {sites['name'][by_number[0]]}. For the one whose id is {text}, "
                f"write id:{text}",
                stacklevel=2,
            )
        return by_number[0]
    # Or of 1, 2 and 3, the first two would be numbers and the last a name.
    numbered = bool(sites["name"].isin(numbers).any())
    if len(by_name) and not (numbered and text.isdigit()):
        return by_name[0]
    known = ["id:" * numbered + name for name in sites["name"][:3] if name]
    hint = f", or by name, such as {', '.join(known)}" if known else ""
    raise NoSuchSite(
        f"the job has no site {text}: choose by number from 0 to {sites['site'].max()}{hint}"
    )


def _as_parent(file: hdf5.File) -> Parent:
    return Parent(Path(file.filename), mode_of(file), file["oqparam"].description, **origin(file))
