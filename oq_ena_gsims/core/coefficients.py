"""Coefficients by intensity measure, interpolated in log period."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from openquake.baselib.general import RecordBuilder
from openquake.hazardlib.gsim.coeffs_table import CoeffsTable
from openquake.hazardlib.imt import IMT, SA

from .columns import Columns
from .periods import kind, locate
from .refusal import RefusalError

Row = Mapping[str, float]

#: A job asks for one or two lists of IMTs. The bound is for programs that ask for many.
CACHED_LISTS = 16
UNCHANGEABLE = (
    "COEFFS cannot be changed, since the equations read other tables too. To scale a median or "
    "set a sigma, wrap the class in the engine's ModifiableGMPE"
)


class Coefficients(CoeffsTable):
    """A table of coefficients that never extrapolates, and says why it refuses an IMT.

    It is a `CoeffsTable` because the engine checks a job's periods against those before the
    calculation, and other programs read a relation's period range from them. `owner` is the name
    that its messages give, and `advice` ends them.
    """

    logratio = True
    opt = 0

    def __init__(self, rows: Mapping[IMT, Row], owner: str = "The table", advice: str = "") -> None:
        self.rows = dict(sorted(rows.items(), key=lambda item: item[0].period))
        self.owner, self.advice = owner, advice
        self.names = list(next(iter(rows.values())))
        self.periods = [imt.period for imt in self.rows if kind(imt) == "SA"]
        self._columns: dict[tuple[IMT, ...], Columns] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Coefficients, (self.rows, self.owner, self.advice)  # without the caches

    def row(self, imt: IMT) -> Row:
        """The coefficients of one intensity measure."""
        row = self._find(imt)
        if row is None:
            clause = f"does not give {imt!r}: it gives {self.measures()}{self.advice}"
            raise RefusalError(clause, self.owner)
        return row

    def covers(self, imt: IMT) -> bool:
        return self._find(imt) is not None

    def columns(self, imts: Sequence[IMT]) -> Columns:
        """The coefficients of several intensity measures."""
        key = tuple(imts)
        found = self._columns.get(key)
        if found is None:
            if len(self._columns) >= CACHED_LISTS:
                self._columns.clear()
            found = self._columns[key] = Columns(key, self.names, list(map(self.row, key)))
        return found

    def measures(self) -> str:
        """What the table covers, in words."""
        parts = [kind(imt) for imt in self.rows if kind(imt) != "SA"]
        if self.periods:
            parts.append(f"5%-damped SA from {self.periods[0]:.4g} to {self.periods[-1]:.4g} s")
        return ", ".join(parts)

    def join(self, other: "Coefficients") -> "Coefficients":
        """The columns of both tables, for the intensity measures that both cover.

        It has a row at each period of either, so it interpolates just as they do. Where both have
        a column, the other's stands.
        """
        pairs = {imt: (self._find(imt), other._find(imt)) for imt in (*self.rows, *other.rows)}
        return Coefficients({imt: {**a, **b} for imt, (a, b) in pairs.items() if a and b})

    def pick(self, **new_from_old: str) -> "Coefficients":
        """Some of the columns, under new names: `C1="C1_branch2"`."""
        rows = self.rows.items()
        return Coefficients(
            {imt: {k: row[v] for k, v in new_from_old.items()} for imt, row in rows}
        )

    def corrected(self, imt: IMT | None = None, **values: float) -> "Coefficients":
        """The table with other values in the row of one IMT, or in every row."""
        rows = self.rows.items()
        return Coefficients({m: {**row, **values} if imt in (None, m) else row for m, row in rows})

    def without(self, name: str) -> "Coefficients":
        """The table less an intensity measure, such as `"PGV"`."""
        return Coefficients({imt: row for imt, row in self.rows.items() if kind(imt) != name})

    def _find(self, imt: IMT) -> Row | None:
        if imt in self.rows:
            return self.rows[imt]
        place = locate(self.periods, imt.period) if kind(imt) == "SA" and imt.damping == 5 else None
        if place is None:
            return None
        below, above = (self.rows[SA(self.periods[i])] for i in place[:2])
        return {name: below[name] + place[2] * (above[name] - below[name]) for name in self.names}

    # What the engine's CoeffsTable is made of, built only for the callers that use it as one.

    @cached_property
    def rb(self) -> RecordBuilder:
        return RecordBuilder(**dict.fromkeys(self.names, 0.0))

    @cached_property
    def _coeffs(self) -> dict[IMT, np.void]:
        return {imt: self[imt] for imt in self.rows}

    def __getitem__(self, imt: IMT) -> np.void:
        record = np.array([self.rb(**self.row(imt))])
        record.flags.writeable = False  # it is a copy, so a change to it would do nothing
        return record[0]

    def update_coeff(self, coeff_name: str, value_by_imt: Mapping[IMT, float]) -> None:
        """What the engine's `|` and `|=` call."""
        raise ValueError(f"{self.owner}: {UNCHANGEABLE}")
