import argparse
from pathlib import Path

from . import all_files

parser = argparse.ArgumentParser(description="Parse the coefficient files from the papers.")
parser.add_argument("papers", type=Path, help="the folder that holds the papers as text")
for path, text in all_files(parser.parse_args().papers).items():
    path.write_text(text, encoding="utf-8", newline="\n")
    print(path.name)
