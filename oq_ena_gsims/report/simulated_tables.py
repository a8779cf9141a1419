"""What a table that `simulate` wrote records of how it was made."""

from collections.abc import Iterator
from pathlib import Path

from ..engine import gmpe_table
from ..engine.gsim_facts import GMPE
from ..stochastic import Hybrid, Model
from ..stochastic.host_to_target.host_relation import FAULT_WORDS
from ..stochastic.inputs.presets import origins
from ..stochastic.inputs.toml_file import parse_model


def methods(gsim: GMPE) -> Iterator[str]:
    """Nothing for any other model."""
    if not (record := gmpe_table.record(gsim)):
        return
    if isinstance(model := parse_model(record["model"]), Hybrid):
        fixed = ", ".join(f"{name} = {value:g}" for name, value in model.inputs.items())
        made = (
            f"is a relation moved by the hybrid empirical method, from {_in_words(model.host)} to "
            f"{_in_words(model.target)}{f'. Its inputs are {fixed}' * bool(fixed)}"
        )
    else:
        made = f"is a simulation of {_in_words(model)}"
    warnings = (f"Warning: {text}" for text in record.get("warnings", "").splitlines())
    name = Path(gsim.filename).name
    yield " ".join([f"{name} {made}.", record.get("notes", ""), *warnings]).strip()


def faults(gsim: GMPE) -> list[str]:
    """Those of the engine's class that it was moved from, at the table's own inputs."""
    warnings = gmpe_table.record(gsim)["warnings"].splitlines()
    return [text for text in warnings if text.startswith(FAULT_WORDS)]


def _in_words(model: Model) -> str:
    given = [f"{k} = {getattr(model, k)}" for k, v in origins(model).items() if v == "given"]
    given = [each for each in given if not each.startswith("periods_s")]
    return f"the preset {model.preset}" + f" with {', '.join(given)}" * bool(given)
