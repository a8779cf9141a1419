"""Inputs that a caller gives by name: which names are inputs, and how their shapes combine."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib.contexts import KNOWN_DISTANCES, RuptureContext
from openquake.hazardlib.site import site_param_dt

from ..files.input_limits import INPUTS
from .gsim_spec import GMPE, in_words
from .layers import unwrap
from .trial_ruptures import needs

#: Every rupture parameter, distance and site parameter that the engine can give a model.
ENGINE_INPUTS = frozenset({*INPUTS, *KNOWN_DISTANCES, *RuptureContext._slots_, *site_param_dt})
#: Options of ours whose names, with a number, are meant for these inputs.
MISTAKEN = {"magnitude": {"mag"}, "distance": set(KNOWN_DISTANCES)}


def check_input_names(
    gsims: Sequence[GMPE], inputs: Mapping[str, Any], others: Collection[str]
) -> None:
    """Refuse a keyword that no model reads, unless it is one of some `others` and no option.

    `region` is both a site parameter of the engine's and an option of many models.
    """
    read = {name for gsim in gsims for name in needs(gsim)}
    for name in (name for name in inputs if name not in read):
        for layer in (each for gsim in gsims for each in unwrap(gsim).walk()):
            options = [option.name for option in getattr(layer.gsim, "OPTIONS", ())]
            if name in MISTAKEN and not isinstance(inputs[name], str):
                meant = sorted(MISTAKEN[name] & read)
                raise ValueError(f"{name} is not an input. Write {' and '.join(meant)}")
            if name in options or not layer.spec.unread([name]):
                raise ValueError(
                    f"{name} is not an input. It is an option of {layer.name}: give it to the "
                    f'model, as in "{layer.name}:{in_words({name: inputs[name]})}"'
                )
        if name not in others:
            usual = sorted({*read, *INPUTS})
            near = difflib.get_close_matches(name.lower(), usual, 1)
            hint = f"Did you mean {near[0]}?" if near else f"They are {', '.join(usual)}"
            raise ValueError(f"{name} is not an input. {hint}")


def broadcast(inputs: Mapping[Any, Any]) -> dict[Any, np.ndarray]:
    """The inputs, as arrays of one shape."""
    arrays = {name: np.asarray(values) for name, values in inputs.items()}
    try:
        return dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
    except ValueError:
        sizes = (
            f"{k} has {' by '.join(map(str, v.shape))}" for k, v in arrays.items() if v.size > 1
        )
        raise ValueError(
            f"the inputs have different numbers of values: {', '.join(sizes)}. For every "
            "combination, give one as a column, as in mag=[[5], [6]], rjb=[10, 20, 50]"
        ) from None
