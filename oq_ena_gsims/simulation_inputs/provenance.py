"""How a table that `simulate` wrote was made, in words."""

import re
from collections.abc import Mapping
from pathlib import Path

from .hybrid import Hybrid
from .parameters import Model
from .presets import origins


def how_it_was_made(model: Model | Hybrid, file: str, record: Mapping[str, str]) -> str:
    """`record` has the attributes of the table in `file`."""
    if isinstance(model, Hybrid):
        fixed = ", ".join(f"{name} = {value:g}" for name, value in model.inputs.items())
        changes = what_changes(model)
        made = (
            f"is {model.relation}, adjusted by the hybrid empirical method from "
            f"{_in_words(model.host)} to {_in_words(model.target)}"
            + f", which changes {changes}" * bool(changes)
            + f". Its inputs are {fixed}" * bool(fixed)
        )
    else:
        made = f"is a simulation of {_in_words(model)}"
    warnings = (f"Warning: {text}" for text in record.get("warnings", "").splitlines())
    return " ".join([f"{Path(file).name} {made}.", record.get("notes", ""), *warnings]).strip()


def what_changes(model: Hybrid, for_reader: bool = False) -> str:
    """Such as `kappa_s from 0.006 to 0.012`, if host and target have one preset. Else empty.

    For a reader that is `kappa 0.012 s`.
    """
    if model.host.preset != model.target.preset:
        return ""
    changes = []
    for key in origins(model.target):
        old, new = getattr(model.host, key), getattr(model.target, key)
        if old != new and key != "periods_s":
            are_numbers = isinstance(old, int | float) and isinstance(new, int | float)
            name, unit = re.fullmatch(r"(.*?)(?:_(s|bars|km|hz))?", key).groups("")  # type: ignore[union-attr]
            if for_reader:
                value = f" {new:g} {unit.replace('hz', 'Hz')}" if are_numbers else ""
                changes.append(f"{name.removesuffix('_by').replace('_', ' ')}{value}".strip())
            else:
                changes.append(f"{key} from {old:g} to {new:g}" if are_numbers else key)
    return ", ".join(changes)


def _in_words(model: Model) -> str:
    given = [f"{k} = {getattr(model, k)}" for k, v in origins(model).items() if v == "given"]
    given = [each for each in given if not each.startswith("periods_s")]
    return f"the preset {model.preset}" + f" with {', '.join(given)}" * bool(given)
