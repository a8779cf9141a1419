"""Ground-motion relations of eastern North America, the west and Cascadia for the OpenQuake engine.

Importing this package is cheap. The engine is imported on the first use of a relation or a module,
as in `oq_ena_gsims.ENA_ToroEtAl1997` or `oq_ena_gsims.results`.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .core.relation import Relation

__version__ = "0.4.0"

#: The prefix of the class names in each subpackage of relations.
_PREFIXES = {"ena": "ENA_", "wna": "WNA_", "cascadia": "CSZ_"}
#: The public modules.
_MODULES = (
    "catalogue",
    "check",
    "logic_trees",
    "motions",
    "plots",
    "report",
    "results",
    "scenarios",
    "stochastic",
    "usgs_2008",
)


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


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name.startswith(tuple(_PREFIXES.values())) and name in (found := relations()):
        return found[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return ["__version__", "relations", *_MODULES, *relations()]
