"""The rates of earthquakes that a source's file states, with the changes of a source logic tree.

The engine's reader gives each magnitude-frequency distribution (MFD), and its functions make each
change. But each change is made on a plain MFD, one point of a multi-point source at a time, and no
source is copied, merged or split: those steps of the engine are what these rates are to test.
"""

import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib import lt, nrml

from ...results.datastore.used_sources import mean_counts
from . import sources

#: The kind of a branch set, and the value of its branch.
Change = tuple[str, Any]
Watch = Callable[[Iterable[Any]], Iterable[Any]]
#: A width of magnitude bin whose rounding does not matter.
FINE = 0.005
#: The attributes that decide how an MFD's limits fall among its bins.
_SHAPE = ("min_mag", "max_mag", "char_mag", "corner_mag", "bin_width", "b_val")


class StatedRates(NamedTuple):
    """Earthquakes a year. A magnitude may be listed more than once."""

    magnitudes: np.ndarray
    #: In the job's bins of magnitude.
    rates: np.ndarray
    #: With the MFD's limits as written, and each earthquake in the nearest of those bins.
    unrounded: np.ndarray


class StatedSource:
    def __init__(self, node: Any, region: str, file: Path, settings: Any, converter: Any) -> None:
        self.id: str = node["id"]
        self.kind: str = node.tag.rpartition("}")[2]
        self.line: int = node.lineno
        self.region, self.file = region, file
        self._node, self._settings, self._converter = node, settings, converter

    @property
    def own_bin_width(self) -> float | None:
        """The width that its MFD gives for itself, so that `width_of_mfd_bin` does not apply."""
        if not any(each.tag.endswith("MFD") for each in self._node):
            return None
        mfd = self._converter.convert_mfdist(copy.deepcopy(self._node))
        return sources.bins(mfd, self._converter.width_of_mfd_bin)[1]

    def rates(self, changes: Sequence[Change], during: Watch = iter) -> StatedRates:
        """`during` is given the points of a multi-point source, and may give up on them."""
        if self.kind in ("nonParametricSeismicSource", "multiFaultSource"):
            magnitudes, chances = self._probabilities()
            is_poisson = self.kind == "multiFaultSource" and self._settings.infer_occur_rates
            rates = mean_counts(chances, is_poisson) / self._settings.investigation_time
            return StatedRates(magnitudes, rates, rates)
        least = least_magnitude(self._settings, self.region)
        parts = []
        for mfd in during(self._mfds(changes)):
            magnitudes, rates = np.reshape(mfd.get_annual_occurrence_rates(), (-1, 2)).T
            parts.append([magnitudes, rates, rates * _unrounding(mfd, least)])
        return StatedRates(*np.concatenate(parts, axis=1))

    def _probabilities(self) -> tuple[np.ndarray, np.ndarray]:
        """Each rupture's magnitude, and its probabilities of occurring 0, 1, 2... times."""
        if ruptures := [each for each in self._node if "probs_occur" in each.attrib]:
            chances = [each["probs_occur"].replace(",", " ").split() for each in ruptures]
            return np.array([~each.magnitude for each in ruptures]), np.array(chances, float)
        source = self.whole()  # its ruptures are in an HDF5 file
        if self.kind != "multiFaultSource":
            chances = [[p for p, _ in pmf.data] for _, pmf in source.data]
            return np.array([rupture.mag for rupture, _ in source.data]), np.array(chances)
        return np.array(source.mags, float), source.probs_occur

    def whole(self) -> Any:
        """With its geometry, which can take long."""
        return self._converter.convert_node(copy.deepcopy(self._node))

    def _mfds(self, changes: Sequence[Change]) -> Iterable[Any]:
        if self.kind == "multiPointSource":
            # No change of its geometry bears on its rates.
            points = self._converter.convert_mfdist(copy.deepcopy(self._node))
            parts = (SimpleNamespace(mfd=mfd, modify=lambda *_: None) for mfd in points)
            return (_changed(each, changes) for each in parts)
        mfd = self._converter.convert_mfdist(self._node)
        if not hasattr(mfd, "slip_rate"):  # which gives rates only with the fault's area
            try:
                return [_changed(SimpleNamespace(mfd=copy.deepcopy(mfd)), changes)]
            except AttributeError:  # a change to the source itself
                pass
        return [_changed(self.whole(), changes)]


def _changed(source: Any, changes: Sequence[Change]) -> Any:
    for kind, value in changes:
        lt.apply_uncertainty(kind, source, value)
    return source.mfd


_UNROUNDING: dict[Any, np.ndarray] = {}


def _unrounding(mfd: Any, least: float) -> np.ndarray | float:
    """For each bin, the rate that the MFD's own limits give over the rate of the rounded ones."""
    if not hasattr(mfd, "b_val"):  # its file lists the magnitudes
        return 1.0
    key = type(mfd), least, *(getattr(mfd, name, None) for name in _SHAPE)
    if key not in _UNROUNDING:
        magnitudes, rates = np.array(mfd.get_annual_occurrence_rates()).T
        fine = copy.deepcopy(mfd)
        for each in (fine, getattr(fine, "_dt_gr", fine)):  # a tapered MFD holds a truncated one
            each.bin_width = FINE
        many, parts = np.array(fine.get_annual_occurrence_rates()).T
        parts[many < min(least, magnitudes[0] - mfd.bin_width / 2)] = 0
        nearest = np.searchsorted((magnitudes[1:] + magnitudes[:-1]) / 2, many)
        factors = np.bincount(nearest, parts, len(rates)) / rates
        if len(_UNROUNDING) > 10_000:
            _UNROUNDING.clear()
        _UNROUNDING[key] = np.where(abs(factors - 1) > 1e-3, factors, 1.0)
    return _UNROUNDING[key]


def least_magnitude(settings: Any, region: str) -> float:
    floor = settings.minimum_magnitude
    return float(floor.get(region, floor.get("default", 0)))


def stated_sources(file: Path, settings: Any) -> Iterator[StatedSource]:
    """Those of a file that the job does not leave out by its settings."""
    [model] = nrml.read(str(file))
    converter = sources.converter(settings)
    converter.fname = str(file)
    for group in model if model.tag.endswith("sourceModel") else ():
        for node in group if group.tag.endswith("sourceGroup") else [group]:
            region = node.get("tectonicRegion") or group.get("tectonicRegion")
            source = StatedSource(node, region, file, settings, converter)
            if is_used(settings, source.id, source.kind, region):
                yield source


def is_used(settings: Any, source_id: str, kind: str, region: str) -> bool:
    """Whether `source_id`, `source_nodes` and `discard_trts` leave a source in the job."""
    discarded = settings.discard_trts
    if isinstance(discarded, str):  # a disaggregation replaces it by the regions out of range
        discarded = [name.strip() for name in discarded.split(",")]
    return (
        region not in discarded
        and source_id.startswith(tuple(settings.source_id) or "")
        and kind in (settings.source_nodes or [kind])
    )
