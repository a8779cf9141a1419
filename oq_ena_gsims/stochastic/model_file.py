"""Read and write model files: TOML that names a preset and overrides any of its inputs."""

import codecs
import json
import re
import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

from .formats import check_version
from .model import Model
from .presets import PRESETS, origins, preset

FORMAT_VERSION = 1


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


def parse_model(text: str) -> Model:
    try:
        inputs = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().split("\n")[-1]
        raise ValueError(f"not valid TOML: {error}: {line.strip()[:80]!r}") from None
    check_version(inputs.pop("format_version", 1), FORMAT_VERSION, "model file")
    for key, value in inputs.items():
        if isinstance(value, dict):
            raise ValueError(f"[{key}] is a section, and a model file has none")
    if "preset" not in inputs:
        raise ValueError(f'it needs a line preset = "NAME", with one of {", ".join(PRESETS)}')
    return preset(inputs.pop("preset"), **inputs)


def read_model(path: str | PathLike[str]) -> Model:
    """The model in a file. A `ValueError` names the file, and the key that is at fault."""
    try:
        return parse_model(_decode(Path(path).read_bytes()))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value)  # JSON has no inf


def model_text(model: Model) -> str:
    """A model file that states every input, each with its origin."""
    lines = [f"format_version = {FORMAT_VERSION}", f"preset = {_toml(model.preset)}"]
    for key, origin in origins(model).items():
        lines.append(f"{key} = {_toml(getattr(model, key))}  # {origin}")
    return "\n".join(lines) + "\n"
