"""Nothing that a release offered may go. Add a file for each release, and change none."""

import importlib
import json
from pathlib import Path

import pytest

from .surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
NOW = surface()


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def then(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def assert_callable_as_before(old, new, name):
    by_place = [each for each in old if each[1].startswith("POSITIONAL")]
    assert [each[:2] for each in new[: len(by_place)]] == [each[:2] for each in by_place], name
    now = {each[0]: each for each in new}
    for argument, _, default in old:
        assert argument in now, f"{name} lost {argument}"
        assert default in (None, now.pop(argument)[2]), f"{name} changed the default of {argument}"
    for argument, kind, default in now.values():
        assert default is not None or kind.startswith("VAR_"), f"{name} now needs {argument}"


def test_each_release_is_recorded():
    assert [path.stem for path in RELEASES][:2] == ["0.1.0", "0.2.0"]


def test_python_names_and_arguments(then):
    for name, old in then["python"].items():
        new = NOW["python"][name]
        assert_callable_as_before(old["arguments"], new["arguments"], name)
        for member, arguments in old["members"].items():
            assert_callable_as_before(arguments, new["members"][member], f"{name}.{member}")


def test_classes_options_and_values(then):
    for name, old in then["relations"].items():
        cls = getattr(importlib.import_module(old["module"]), name)
        assert old["defaults"].items() <= cls().options.items(), name
        options = {option.name: option for option in cls.OPTIONS}
        for option, values in old["values"].items():
            assert all(map(options[option].accepts, values)), f"{name}: {option}"


def test_commands_and_flags(then):
    for words, old in then["commands"].items():
        new = NOW["commands"][words]
        for flag, was in old.items():
            now, place = new[flag], f"{words} {flag}"
            assert (now["takes"], now["default"]) == (was["takes"], was["default"]), place
            assert now["required"] <= was["required"], place
            assert now["repeats"] >= was["repeats"], place
            assert set(now["choices"]) >= set(was["choices"]), place
        assert not [flag for flag in new.keys() - old.keys() if new[flag]["required"]], words


@pytest.mark.parametrize("kind", ["trees", "presets"])
def test_ready_trees_and_presets(then, kind):
    for name, keys in then[kind].items():
        assert set(keys) <= set(NOW[kind][name]), name
