"""A job's file of settings, read without writing in the job's folder."""

import configparser
import contextlib
import copy
import io
import os
import re
import shutil
import tempfile
from collections.abc import Collection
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
#: What no search for a cause leaves out: a job needs it, or does nothing without it.
ESSENTIAL = {
    *("calculation_mode", "description", "export_dir", "gsim", "gsim_logic_tree", "exposure"),
    *("sites", "maximum_distance", "truncation_level", "hazard_calculation_id"),
    *("intensity_measure_types", "intensity_measure_types_and_levels"),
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
    copies = Path(tempfile.mkdtemp(prefix="unpacked", dir=scratch))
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
    has_model = given & {"gsim", "gsim_logic_tree"}
    # With a ground-motion model and no sources, these modes have more likely lost their sources.
    forgot = mode in ("classical", "disaggregation") and has_model
    # Without a rupture these only import their sites and assets, for a later job to use.
    imports = mode == "scenario" or (
        mode == "event_based" and "exposure" in given and not has_model
    )
    return bool(mode) and not (given & HAZARD or forgot or imports)


def with_parents(params: dict[str, Any], scratch: Path) -> list[dict[str, Any]]:
    """The jobs that the engine runs for this one, in order, if each names the .ini of the last."""
    chain = [params]
    while (name := str(chain[0].get("hazard_calculation_id"))).endswith(".ini"):
        path = Path(chain[0]["base_path"], name)
        if not path.is_file():
            raise ValueError(f"hazard_calculation_id names {name}, and there is no such file")
        if any(path.samefile(each["inputs"]["job_ini"]) for each in chain):
            raise ValueError("hazard_calculation_id leads back to the job that it started from")
        chain.insert(0, parameters(path, given(path), scratch))
    return chain


def without(params: dict[str, Any], key: str) -> dict[str, Any]:
    """A job's parameters with one setting or input file left out."""
    params = copy.deepcopy(params)
    params.pop(key, None)
    if key.endswith(FILE_ENDINGS):
        params["inputs"].pop(key.rpartition("_")[0], None)
    return params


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


def as_written(key: str, keys: Collection[str]) -> str:
    """The name under which a job gives a setting, which may be an older one."""
    older = (old for old, new in OqParam.ALIASES.items() if new == key and old in keys)
    return next(older, key)


def has_no_default(key: str) -> bool:
    setting = vars(OqParam).get(key)
    return hasattr(setting, "validator") and (
        setting.default is None or setting.default is setting.NODEFAULT
    )


def is_optional(key: str) -> bool:
    """Whether a job is still the same kind of job, with hazard to compute, without a setting."""
    name = key.rpartition("_")[0] if key.endswith(FILE_ENDINGS) else key
    return key in known_keys() and name not in HAZARD | ESSENTIAL


def example(key: str) -> str | None:
    """A line that gives a setting, from the manual of the installed engine."""
    found = re.search(r"Example:\s*\*([^*]+=[^*]+)\*", OqParam.docs().get(key, ""))
    return " ".join(found[1].split()) if found else None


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
