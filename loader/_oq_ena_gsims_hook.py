"""Load oq-ena-gsims just after the OpenQuake engine has loaded its own ground-motion models.

The engine has no plugin loader and starts its workers afresh, so `oq_ena_gsims.pth` imports this
module in every Python process. It therefore imports nothing that start-up has not, and it stands
outside the package so that it can report a package that is broken.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType

ENGINE_MODELS = "openquake.hazardlib.gsim"
# Workers inherit the environment, so through it they know not to repeat their parent's message.
REPORTED = "_OQ_ENA_GSIMS_REPORTED"


def load_plugin() -> None:
    try:
        import oq_ena_gsims

        oq_ena_gsims.relations()
    except (Exception, SystemExit) as error:  # the engine's metaclass exits on a class it rejects
        cause = explained(error)
        if os.environ.get(REPORTED) != cause:
            os.environ[REPORTED] = cause
            print(
                f"oq-ena-gsims could not load ({cause}). The engine's own classes still work.",
                file=sys.stderr,
            )


def explained(error: BaseException) -> str:
    try:
        from oq_ena_gsims.engine import installed

        sentence = installed.explained("it", error)
    except (Exception, SystemExit):  # the package is too broken to say
        sentence = None
    return sentence.removesuffix(".") if sentence else f"{type(error).__name__}: {error}"


class AfterEngineFinder:
    """Leaves every import to the other finders, and adds one step to the end of one of them."""

    def find_spec(
        self, name: str, path: "Sequence[str] | None", target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if name != ENGINE_MODELS:
            return None
        # Only the later finders: an earlier one may be a hook like this, and be calling us.
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (f.find_spec(name, path, target) for f in later if hasattr(f, "find_spec"))
        spec = next(filter(None, specs), None)
        if spec is None or spec.loader is None:
            return spec
        load_engine_models = spec.loader.exec_module

        def exec_module(module: "ModuleType") -> None:
            load_engine_models(module)
            if module.__name__ == ENGINE_MODELS:  # a loader may serve other modules too
                load_plugin()

        spec.loader.exec_module = exec_module  # type: ignore[method-assign]
        return spec


if ENGINE_MODELS in sys.modules:
    load_plugin()
else:
    sys.meta_path.insert(0, AfterEngineFinder())
