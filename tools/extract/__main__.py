import argparse
from pathlib import Path

from . import all_files

parser = argparse.ArgumentParser(description="Parse the coefficient files from the papers.")
parser.add_argument("papers", type=Path, help="the folder that holds the papers as text")
parser.add_argument("--check", action="store_true", help="write nothing; fail if a file differs")
arguments = parser.parse_args()
for path, text in all_files(arguments.papers).items():
    if not arguments.check:
        path.write_text(text, encoding="utf-8", newline="\n")
    elif path.read_text(encoding="utf-8") != text:
        parser.exit(1, f"{path.name} differs from the papers\n")
