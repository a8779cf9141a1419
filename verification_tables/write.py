"""Write the verification tables from the transcriptions: `python -m verification_tables.write`."""

import importlib
import json
import pkgutil
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from . import transcriptions

FOLDER = Path(__file__).parent


def modules() -> Iterator[ModuleType]:
    """Every transcription. The modules without CASES hold only figures or shared steps."""
    for found in pkgutil.iter_modules(transcriptions.__path__):
        module = importlib.import_module(f"{transcriptions.__name__}.{found.name}")
        if hasattr(module, "CASES"):
            yield module


def _tables(module: ModuleType, case: dict[str, Any]) -> dict[str, str]:
    """The text of one case's CSV files, by file name."""
    columns = list(case["rows"][0])
    header = ",".join([*columns, "result_type", "damping", *map(str, case["imts"])])
    lines: dict[str, list[str]] = {}
    for row in case["rows"]:
        results = [module.evaluate(case["gsim"], case["options"], row, imt) for imt in case["imts"]]
        inputs = [str(row[column]) for column in columns]
        for kind in results[0]:
            values = [f"{result[kind]:.6g}" for result in results]
            lines.setdefault(kind, [header]).append(",".join([*inputs, kind, "5", *values]))
    return {f"{case['name']}_{kind}.csv": "\n".join(text) + "\n" for kind, text in lines.items()}


def render(module: ModuleType) -> dict[Path, str]:
    """The text of every file that a transcription writes, by path."""
    folder = FOLDER / module.__name__.rpartition(".")[2]
    files = {}
    index = []
    for case in module.CASES:
        tables = _tables(module, case)
        files.update({folder / name: text for name, text in tables.items()})
        index.append({"gsim": case["gsim"], "options": case["options"], "files": list(tables)})
    listing = {"origin": module.ORIGIN, "cases": index}
    files[folder / "index.json"] = json.dumps(listing, indent=1) + "\n"
    return files


def main() -> None:
    for module in modules():
        files = render(module)
        folder = next(iter(files)).parent
        folder.mkdir(exist_ok=True)
        for outdated in set(folder.glob("*.csv")) - set(files):
            outdated.unlink()
        for path, text in files.items():
            path.write_text(text, encoding="utf-8", newline="\n")
        print(f"{folder.name}: {len(module.CASES)} cases")


if __name__ == "__main__":
    main()
