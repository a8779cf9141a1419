"""Nothing that a release offered may go. Add a file for each release, and change none."""

import importlib
import json
from pathlib import Path

import pytest

from .surface import surface
from .tables import columns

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


def refusal(function, keywords):
    with pytest.raises((ValueError, OSError)) as raised, function(**keywords):
        pass  # a context manager does nothing until it is entered
    return repr(raised.value)


def with_todays_first_name(old, new, name):
    """The released arguments, once it is shown that a renamed first one takes its old name too."""
    if not old or not new or old[0][0] == new[0][0]:
        return old
    module, _, attribute = f"oq_ena_gsims.{name}".rpartition(".")
    function = getattr(importlib.import_module(module), attribute)
    others = {each[0]: None for each in old[1:] if each[2] is None and "VAR_" not in each[1]}
    by_old_name = refusal(function, {old[0][0]: "no-such-job.hdf5"} | others)
    assert by_old_name == refusal(function, {new[0][0]: "no-such-job.hdf5"} | others), name
    return [[new[0][0], *old[0][1:]], *old[1:]]


def test_each_release_is_recorded():
    assert [path.stem for path in RELEASES][:3] == ["0.1.0", "0.2.0", "0.3.0"]


def test_python_names_and_arguments(then):
    assert not then["python"].keys() - NOW["python"].keys()
    for name, old in then["python"].items():
        new = NOW["python"][name]
        released = with_todays_first_name(old["arguments"], new["arguments"], name)
        assert_callable_as_before(released, new["arguments"], name)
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


def test_finding_codes(then):
    assert set(then.get("findings", {}).get("codes", ())) <= set(NOW["findings"]["codes"])


def test_columns_of_tables(tmp_path):
    now = columns(tmp_path)
    for path in RELEASES:
        for name, old in json.loads(path.read_text(encoding="utf-8")).get("columns", {}).items():
            assert not set(old) - set(now[name]), f"{name} of {path.stem}"
