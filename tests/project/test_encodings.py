"""No file or stream is left to the locale's encoding, which on Windows is a code page."""

import ast
import io
import re
import sys

import pytest

from oq_ena_gsims.cli import main

from ..support import oq_ena
from .sources import PACKAGE, SCRIPTS, nodes

#: How many arguments come before the encoding.
BEFORE_ENCODING = {"read_text": 0, "write_text": 1}
NAME = "Łódź ≤ 大坝"


def uses_the_locale(call):
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
    keywords = {each.arg: each.value for each in call.keywords}
    if "encoding" in keywords:
        return False
    if name in BEFORE_ENCODING:
        return len(call.args) == BEFORE_ENCODING[name]
    if name != "open":
        return "text" in keywords and name in ("run", "Popen", "check_output")
    is_builtin = isinstance(call.func, ast.Name)
    if not is_builtin and re.search(r"\b(os|\w*store|archive)$", ast.unparse(call.func.value)):
        return False  # a descriptor, a datastore or the bytes in a zip file
    mode = next(iter(call.args[is_builtin:]), keywords.get("mode", ast.Constant("r")))
    return isinstance(mode, ast.Constant) and "b" not in mode.value


def test_the_search_tells_one_call_from_another():
    bad = ["p.open()", "open(p, 'w')", "p.read_text()", "p.write_text(x)", "run(x, text=True)"]
    good = ["p.open('rb')", "open(p, 'wb')", "p.read_text('utf-8')", "p.open(encoding='utf-8')"]
    assert [x for x in bad + good if uses_the_locale(ast.parse(x).body[0].value)] == bad


def test_every_text_file_has_its_encoding():
    assert not [
        f"{path}:{node.lineno}"
        for path, node in nodes(PACKAGE, *SCRIPTS)
        if isinstance(node, ast.Call) and uses_the_locale(node)
        if path.parent.name != "rehearsal"  # its log is bytes from another process
    ]


@pytest.fixture
def on_cp1252(monkeypatch):
    """The bytes that a command writes to streams like those of `> file 2>&1` on Windows."""

    def run(*arguments, status=0, terminal=False):
        written = type("Bytes", (io.BytesIO,), {"isatty": lambda _: terminal})()
        stream = io.TextIOWrapper(written, encoding="cp1252", newline="")
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as end:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            main(list(map(str, arguments)), "main")
        stream.flush()
        assert end.value.code == status, written.getvalue()
        return written.getvalue()

    return run


def test_show_and_help_reach_a_file_whole(on_cp1252):
    commands = [["show", "ENA_ToroEtAl1997"], *([name, "--help"] for name in main.commands)]
    printed = [on_cp1252(*words).decode("utf-8") for words in commands]
    assert any("≤" in text for text in printed)
    assert [text.split() for text in printed] == [oq_ena(*words).split() for words in commands]


@pytest.mark.parametrize("form", [[], ["--format", "csv"]])
def test_a_users_text_reaches_a_file_whole(form, on_cp1252, tmp_path):
    (path := tmp_path / "dams.csv").write_text(f"dam,mag,rjb\n{NAME},6,20\n", encoding="utf-8")
    assert NAME.encode() in on_cp1252("predict", "ENA_ToroEtAl1997", "--scenarios", path, *form)


def test_so_does_an_error(on_cp1252):
    assert NAME.encode() in on_cp1252("predict", "ENA_ToroEtAl1997", "--scenarios", NAME, status=1)


def test_a_terminal_keeps_its_encoding(on_cp1252):
    printed = on_cp1252("show", "WNA_CampbellBozorgnia2003", terminal=True).decode("cp1252")
    assert "45°" in printed
    assert r"\u2264" in printed
