"""Read and write model files: TOML that names a preset and overrides any of its inputs.

With the keys `relation` and `host`, that model is the target of a host-to-target adjustment.
"""

import codecs
import json
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..files.input_limits import INPUTS
from .format_versions import HYBRID_VERSION, PLAIN_VERSION, check_version
from .hybrid import KEEPS_SIGMA, OWN_KEYS, TABLE_KEYS, DefaultTable, Hybrid, checked_hybrid
from .parameters import Model
from .presets import PRESETS, build, origins


def _decode(data: bytes) -> str:
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Keys and values are all ASCII, so the wrong code page can only garble a comment.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("it is not text, or is UTF-16 with no byte-order mark: save it as UTF-8")
    # Text pasted from a web page brings no-break spaces.
    return re.sub("\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def _keys(text: str) -> dict[str, Any]:
    try:
        keys = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().split("\n")[-1]
        raise ValueError(f"not valid TOML: {error}: {line.strip()[:80]!r}") from None
    check_version(keys.pop("format_version", 1), HYBRID_VERSION, "model file")
    return keys


def _simulation(keys: dict[str, Any]) -> Any:
    for key, value in keys.items():
        if key in ("host", *OWN_KEYS) and key not in TABLE_KEYS:
            raise ValueError(
                f'{key} is for a host-to-target adjustment: add a line relation = "NAME"'
            )
        if isinstance(value, dict):
            raise ValueError(f"[{key}] is a section, and only [host] and [inputs] can be")
    if "preset" not in keys:
        raise ValueError(f'it needs a line preset = "NAME", with one of {", ".join(PRESETS)}')
    return build(keys.pop("preset"), keys)


def _host(value: Any, folder: Path, periods_s: Any) -> Model:
    """From a preset's name, a section of keys or a model file."""
    file, keys = None, value
    if isinstance(value, str) and value in PRESETS:
        keys = {"preset": value}
    elif isinstance(value, str) and (folder / value).is_file():
        file = (folder / value).absolute()
    elif not isinstance(value, dict):
        raise ValueError(
            f"host must be a model file or one of {', '.join(PRESETS)}, not {value!r}"
            + f": there is no file {folder / str(value)}" * isinstance(value, str)
        )
    try:
        keys = _keys(_decode(file.read_bytes())) if file else keys
        if "relation" in keys:
            raise ValueError("it names a relation itself, but a host must be a point source")
        if periods_s and "sa_factor_by_period_s" in keys:  # which must span the periods
            keys["periods_s"] = periods_s
        return _simulation(keys)
    except ValueError as error:
        raise ValueError(f"host{f' {file}' if file else ''}: {error}") from None


def _hybrid(keys: dict[str, Any], folder: Path, default_table: DefaultTable | None) -> Hybrid:
    if "host" not in keys:
        raise ValueError(
            'it needs a line host = "NAME", with the preset or model file that describes the '
            "region and rock that the relation was derived for"
        )
    if "sigma_ln" in keys:
        raise ValueError(KEEPS_SIGMA)
    if stray := [key for key in keys if key in INPUTS and key != "mag"]:
        raise ValueError(f"{stray[0]} goes in inputs, as in inputs = {{rake = 0, vs30 = 620}}")
    own = {key: keys.pop(key) for key in OWN_KEYS if key in keys}
    host = _host(keys.pop("host"), folder, own.get("periods_s"))
    if "periods_s" in own and "sa_factor_by_period_s" in keys:
        keys["periods_s"] = own["periods_s"]
    return checked_hybrid(
        own.pop("relation"), host, _simulation(keys), default_table, folder=folder, **own
    )


def parse_model(text: str, folder: Path = Path(), default_table: DefaultTable | None = None) -> Any:
    """A `Model` or a `Hybrid`. The files that it names are found from `folder`."""
    keys = _keys(text)
    return _hybrid(keys, folder, default_table) if "relation" in keys else _simulation(keys)


def read_file(path: Path, default_table: DefaultTable) -> Model | Hybrid:
    try:
        return parse_model(_decode(path.read_bytes()), path.parent, default_table)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def version_of(model: Model | Hybrid) -> int:
    """Of its model file and its table."""
    return HYBRID_VERSION if isinstance(model, Hybrid) else PLAIN_VERSION


def _toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, Mapping):
        names = (key if re.fullmatch(r"\w+", key, re.ASCII) else _toml(key) for key in value)
        pairs = (f"{key} = {_toml(x)}" for key, x in zip(names, value.values(), strict=True))
        return f"{{{', '.join(pairs)}}}"
    # JSON has no inf, and TOML has no surrogate pairs.
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _lines(model: Model, without: Collection[str] = ()) -> Iterator[str]:
    yield f"preset = {_toml(model.preset)}"
    for key, origin in origins(model).items():
        if key not in without:
            yield f"{key} = {_toml(getattr(model, key))}  # {origin}"


def model_text(model: Model | Hybrid) -> str:
    """Write out a model file that states every input, each with its origin.

    :param model: a simulation model or a host-to-target adjustment
    :returns: TOML text, which `read_model` reads from a file
    """
    lines = [f"format_version = {version_of(model)}"]
    if isinstance(model, Hybrid):
        unused = (*TABLE_KEYS, "sigma_ln")
        lines += [f"{key} = {_toml(getattr(model, key))}" for key in OWN_KEYS]
        lines += ["", "# The target", *_lines(model.target, unused)]
        lines += ["", "[host]", *_lines(model.host, unused)]
    else:
        lines += _lines(model)
    return "\n".join(lines) + "\n"
