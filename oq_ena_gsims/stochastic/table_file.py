"""The HDF5 file that the engine's GMPETable reads, with our own record of how it was made."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from .. import __version__
from ..files.formats import TABLE_FORMAT
from ..simulation_inputs.format_versions import HYBRID_VERSION, check_version
from ..simulation_inputs.hybrid import Hybrid
from ..simulation_inputs.parameters import FiniteFault, Model
from ..simulation_inputs.presets import tectonic_region
from ..simulation_inputs.toml_file import model_text, parse_model, version_of
from .imts import Array, sa_names

#: The groups of the between- and within-event sigmas, which the engine does not read.
TAU, PHI = "Inter event", "Intra event"


@dataclass(frozen=True)
class Table:
    """A ground-motion table: medians and sigmas on a grid of magnitude and distance.

    Get one from `simulate_table` or `read_table`.

    :param model: the simulation model or host-to-target adjustment that it came from
    :param magnitudes: the grid's moment magnitudes
    :param distances_km: the grid's distances, in km
    :param distance_metric: the engine's name for the distance: `rhypo`, `rrup`, `rjb` or `repi`
    :param medians: by intensity measure, in g (cm/s for PGV), with a row for each magnitude and a
        column for each distance
    :param sigmas_ln: the total sigma by intensity measure, in natural-log units: one number, or for
        a host-to-target adjusted relation an array like the medians
    :param fit: for a finite fault, the coefficients from `fit_equation5`; otherwise `None`
    :param tectonic_region: the engine's name of the tectonic region
    :param notes: in words, how the medians were made and how well
    :param warnings: the text of each warning that was given as it was made
    :param taus_ln: the between-event sigmas of a host-to-target adjusted relation that has them, in
        natural-log units; otherwise `None`
    :param phis_ln: the within-event sigmas, likewise
    """

    model: Model | Hybrid
    magnitudes: Array
    distances_km: Array
    distance_metric: str
    medians: dict[str, Array]
    sigmas_ln: dict[str, Any]
    fit: pd.DataFrame | None
    tectonic_region: str = ""
    notes: str = ""
    warnings: tuple[str, ...] = ()
    taus_ln: dict[str, Array] | None = None
    phis_ln: dict[str, Array] | None = None


def write_table(table: Table, path: Path) -> None:
    shape = len(table.magnitudes), len(table.distances_km)
    sigmas = {name: np.full(shape, sigma) for name, sigma in table.sigmas_ln.items()}

    def stacked(*planes: Array) -> Array:
        """The engine's axes are distance, period and magnitude."""
        return np.transpose(planes, (2, 0, 1))

    with h5py.File(path, "w") as file:
        file.attrs.update(
            format=TABLE_FORMAT,
            format_version=version_of(table.model),
            written_by=f"oq-ena-gsims {__version__}",
            model=model_text(table.model),
            tectonic_region=table.tectonic_region,
            notes=table.notes,
            warnings="\n".join(table.warnings),
        )
        if isinstance(table.model, FiniteFault):
            file.attrs["seed"] = table.model.seed
        file["Mw"] = table.magnitudes
        file["Distances"] = stacked(np.broadcast_to(table.distances_km, shape))
        file["Distances"].attrs["metric"] = table.distance_metric
        groups = {"IMLs": table.medians, "Total": sigmas, TAU: table.taus_ln, PHI: table.phis_ln}
        for group, planes in groups.items():
            if planes is None:
                continue
            file[f"{group}/T"] = table.model.periods_s
            arrays = {name: stacked(planes[name]) for name in ("PGA", "PGV") if name in planes}
            arrays["SA"] = stacked(*(planes[name] for name in sa_names(table.model.periods_s)))
            for name, array in arrays.items():
                file.create_dataset(f"{group}/{name}", data=array, compression="gzip")
        if table.fit is not None:
            file["Equation5"] = table.fit.to_numpy()
            file["Equation5"].attrs.update(rows=list(table.fit.index), columns=list(table.fit))


def _read(file: h5py.File) -> Table:
    if file.attrs.get("format") != TABLE_FORMAT:
        raise ValueError("it is not a table that oq-ena-gsims wrote")
    check_version(file.attrs["format_version"], HYBRID_VERSION, "table")

    def planes(group: h5py.Group) -> dict[str, Array]:
        peaks = {name: group[name][:, 0].T for name in ("PGA", "PGV") if name in group}
        spectra = group["SA"][:].transpose(1, 2, 0)
        return peaks | dict(zip(sa_names(group["T"]), spectra, strict=True))

    model, fit, sigmas = (
        parse_model(file.attrs["model"]),
        file.get("Equation5"),
        planes(file["Total"]),
    )
    return Table(
        model=model,
        magnitudes=file["Mw"][:],
        distances_km=file["Distances"][:, 0, 0],
        distance_metric=file["Distances"].attrs["metric"],
        medians=planes(file["IMLs"]),
        sigmas_ln={
            k: x if isinstance(model, Hybrid) else float(x[0, 0]) for k, x in sigmas.items()
        },
        fit=None if fit is None else pd.DataFrame(fit[:], fit.attrs["rows"], fit.attrs["columns"]),
        # The first release wrote none of these.
        tectonic_region=file.attrs.get("tectonic_region") or tectonic_region(model),
        notes=file.attrs.get("notes", ""),
        warnings=tuple(file.attrs.get("warnings", "").splitlines()),
        taus_ln=planes(file[TAU]) if TAU in file else None,
        phis_ln=planes(file[PHI]) if PHI in file else None,
    )


def read_table(path: str | PathLike[str]) -> Table:
    """Read a ground-motion table that `simulate_table` or `oq-ena simulate` wrote.

    :param path: the HDF5 file
    :returns: the `Table`, with the simulation model that it came from
    """
    Path(path).open("rb").close()  # h5py's own message for a missing file is hard to read
    try:
        with h5py.File(path, "r") as file:
            return _read(file)
    except (OSError, KeyError) as error:
        raise ValueError(f"{path} is damaged or is not an HDF5 table: {error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
