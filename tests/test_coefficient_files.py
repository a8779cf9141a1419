import re

from tools.extract import PACKAGE, all_files

FILES = sorted(PACKAGE.rglob("*.csv"))


def test_each_file_names_its_paper_and_table():
    assert FILES
    for path in FILES:
        heading = " ".join(line for line in path.read_text().splitlines() if line.startswith("#"))
        assert re.search(r"\b(19|20)\d\d\b.*(Table|eq\.)", heading), path.name


def test_files_are_what_the_script_parses_from_the_papers(papers):
    for path, text in all_files(papers).items():
        assert path.read_text() == text, path.name
