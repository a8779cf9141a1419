"""A model and its options as one piece of text."""

from collections.abc import Mapping
from typing import Any

from .gsim_facts import option_value


def name_and_options(
    text: str, shared: Mapping[str, str] | None = None
) -> tuple[str, dict[str, Any]]:
    """Split `NAME:key=value,key=value`, and add the options that every name takes."""
    name, _, rest = text.partition(":")
    options = dict(shared or {})
    own: set[str] = set()
    for pair in rest.split(",") if rest.strip() else ():
        key, _, value = map(str.strip, pair.partition("="))
        if not (key and value) or key in own:
            raise ValueError(f"{text!r}: give each option once, as NAME:key=value,key=value")
        own.add(key)
        options[key] = value
    return name.strip(), {key: option_value(key, value) for key, value in options.items()}
