import re
import subprocess
import sys

from tools.extract import PACKAGE

from ..support import ROOT

FILES = sorted(PACKAGE.glob("*/data/*.csv"))


def test_each_file_names_its_paper_and_table():
    assert FILES
    for path in FILES:
        heading = " ".join(line for line in path.read_text().splitlines() if line.startswith("#"))
        assert re.search(r"\b(19|20)\d\d\b.*(Table|eq\.)", heading), path.name


def test_files_are_what_the_script_parses_from_the_papers(papers):
    # In its own process, because the engine adds to its tables each row that a test interpolates.
    command = [sys.executable, "-m", "tools.extract", "--check", papers]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
