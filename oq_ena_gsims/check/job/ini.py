"""A job's file of settings, read without writing in the job's folder."""

import configparser
import contextlib
import copy
import io
import os
import re
import shutil
from pathlib import Path
from typing import Any

from openquake.baselib import config
from openquake.commonlib import readinput
from openquake.commonlib.oqvalidation import OqParam

from ...files.paths import way_to

FILE_ENDINGS = ("_file", "_csv", "_hdf5")
#: The inputs and settings from which a job can get hazard of its own.
HAZARD = {
    *("source_model_logic_tree", "source_model", "rupture_model", "rupture_dict", "gmfs"),
    *("hazard_curves", "multi_peril", "shakemap", "shakemap_uri"),
}


def unpacked(path: Path, scratch: Path) -> Path:
    """The file of settings itself, if the job is an archive."""
    if path.suffix != ".zip":
        return path
    found = readinput.extract_from_zip(str(path), targetdir=str(scratch / path.stem))
    if not found:
        raise ValueError(f"{path} holds no .ini file")
    return Path(found[0])


def given(path: Path) -> dict[str, str]:
    parser = configparser.ConfigParser(interpolation=None)
    parser.read([path], encoding="utf-8-sig")
    readinput.check_params(parser, path)
    return {key: value for section in parser.sections() for key, value in parser.items(section)}


def parameters(path: Path, keys: dict[str, str], scratch: Path) -> dict[str, Any]:
    """What the engine's `get_params` gives. That unpacks and converts inputs where they lie."""
    folder = path.absolute().parent
    rewritten = {
        key: folder / value
        for key, value in keys.items()
        if (key == "rupture_model_file" and value.endswith(".json"))
        or (key in ("exposure_file", "source_model_logic_tree_file") and value.endswith(".zip"))
    }
    if not rewritten:
        with contextlib.redirect_stderr(io.StringIO()):
            return readinput.get_params(str(path.absolute()))
    params = {"base_path": str(folder), "inputs": {"job_ini": str(path.absolute())}}
    copies = scratch / "unpacked"
    copies.mkdir()
    for key, file in rewritten.items():
        if file.suffix == ".zip" and file.with_suffix(".xml").exists():  # unpacked by an old run
            readinput.update(params, [(key, keys[key])], str(folder))
        else:
            readinput.update(params, [(key, Path(shutil.copy(file, copies)).name)], str(copies))
    for key, value in keys.items():
        if key not in rewritten:
            packed = key.endswith(FILE_ENDINGS) and os.path.isfile(copies / value)  # noqa: PTH113
            readinput.update(params, [(key, value)], str(copies if packed else folder))
    return params


def needs_parent(params: dict[str, Any]) -> bool:
    """Whether the job can run only on top of an earlier one."""
    if params.get("hazard_calculation_id"):
        return True
    given = {*params["inputs"], *(key for key, value in params.items() if value)}
    mode = params.get("calculation_mode", "")
    if re.search("risk|damage|bcr", mode) and "exposure" not in given:
        return True
    # With a model and no sources, these modes have more likely lost their sources.
    forgot = mode in ("classical", "disaggregation", "scenario") and (
        given & {"gsim", "gsim_logic_tree"}
    )
    return bool(mode) and not given & HAZARD and not forgot


def validated(params: dict[str, Any], has_parent: bool) -> OqParam:
    """The settings without their models, since the engine stops at the first bad one."""
    params = copy.deepcopy(params) | {"gsim": "[FromFile]"}
    params["inputs"].pop("gsim_logic_tree", None)
    if not has_parent:
        return OqParam(**params)
    # The engine's checks of one setting against another would open the parent, in the user's
    # database. Check each alone.
    settings = OqParam.__new__(OqParam)
    OqParam.fix_legacy_names(settings, params)
    super(OqParam, settings).__init__(**params)
    settings.hazard_imtls = settings.intensity_measure_types_and_levels or {
        imt: [0] for imt in settings.intensity_measure_types
    }
    return settings


def known_keys() -> set[str]:
    """Every key that this engine reads."""
    plain = {name for name, value in vars(OqParam).items() if hasattr(value, "validator")}
    files = {name + end for name in {*OqParam.KNOWN_INPUTS, "sites"} for end in FILE_ENDINGS}
    return plain | files | {*OqParam.ALIASES, "region_constraint"}


def most_gb_for_stations() -> float:
    """What the engine's configuration allows the covariances of a conditioned scenario."""
    return float(config.memory.get("conditioned_gmf_gb", "inf"))


def place_of(path: Path, setting: str) -> str:
    lines = path.read_bytes().decode(errors="replace").splitlines()
    pattern = re.compile(rf"\s*{re.escape(setting)}\s*[=:]", re.IGNORECASE)
    found = [i for i, line in enumerate(lines, 1) if pattern.match(line)]
    return f"{path}:{found[0]}" if found else str(path)


def shown(path: Path, file: str) -> str:
    """One of the job's files, as the user would write it."""
    return os.path.normpath(path.parent / way_to(file, path.parent))
