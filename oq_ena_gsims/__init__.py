"""Ground-motion relations of eastern North America, the west and Cascadia for the OpenQuake engine.

Importing this package is cheap. The engine is imported on the first use of a relation, as in
`from oq_ena_gsims import ENA_ToroEtAl1997`.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .core.relation import Relation

__version__ = "0.4.0"

#: The prefix of the class names in each subpackage of relations.
_PREFIXES = {"ena": "ENA_", "wna": "WNA_", "cascadia": "CSZ_"}


def relations() -> dict[str, type["Relation"]]:
    """Import every relation, which also enters it in the engine's registry.

    :returns: each class and named variant, by its name

    >>> relations()["ENA_ToroEtAl1997"](region="gulf").options["region"]
    'gulf'
    """
    found = {}
    for folder, prefix in _PREFIXES.items():
        package = importlib.import_module(f"{__name__}.{folder}")
        for entry in pkgutil.iter_modules(package.__path__):
            module = importlib.import_module(f"{package.__name__}.{entry.name}")
            found.update({k: v for k, v in vars(module).items() if k.startswith(prefix)})
    return found


def __getattr__(name: str) -> type["Relation"]:
    if name.startswith(tuple(_PREFIXES.values())) and name in (found := relations()):
        return found[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
