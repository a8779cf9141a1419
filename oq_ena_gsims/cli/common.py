"""What the subcommands share: errors, starting the engine, and options."""

import io
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import click

from ..engine.installed import explained
from ..engine.start import start
from ..files.safe_write import whole_file

COMPILING = (
    "The engine is compiling its functions. That takes a minute or two, the first time only."
)
INPUT_FLAGS = {
    "mag": "Magnitude.",
    "rjb": "Joyner-Boore distance, km.",
    "rrup": "Rupture distance, km.",
    "rhypo": "Hypocentral distance, km.",
    "repi": "Epicentral distance, km.",
    "rx": "Distance across strike from the top edge, km; positive down-dip.",
    "ry0": "Distance along strike past the rupture's end, km.",
    "hypo_depth": "Hypocentral depth, km. With --rjb it gives rhypo and rrup for a point source.",
    "ztor": "Depth to the rupture's top, km. With --rjb it gives rrup, rx and ry0 on the footwall.",
    "rake": "Rake, degrees.",
    "dip": "Dip, degrees.",
    "vs30": "Vs30, m/s.",
}


def start_engine() -> None:
    """Import the engine, and say so if it has to compile."""
    start(lambda: click.echo(COMPILING, err=True))


def _starting_engine(callback: Callable[..., Any]) -> Callable[..., Any]:
    def run(**arguments: Any) -> Any:
        start_engine()
        return callback(**arguments)

    return run


def _accept_any_text(stream: TextIO) -> None:
    """Make a file or a pipe UTF-8, as all our files are. On Windows it would be a code page.

    A terminal keeps its encoding, and shows an escape for a character that it lacks.
    """
    if isinstance(stream, io.TextIOWrapper):
        encoding = stream.encoding if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="backslashreplace")


class EngineGroup(click.Group):
    """Starts the engine once a subcommand's arguments are parsed, and shows bad input plainly."""

    def main(self, *arguments: Any, **settings: Any) -> Any:
        _accept_any_text(sys.stdout)
        _accept_any_text(sys.stderr)
        return super().main(*arguments, **settings)

    def add_command(self, cmd: click.Command, name: str | None = None) -> None:
        if cmd.callback and not isinstance(cmd, click.Group):
            cmd.callback = _starting_engine(cmd.callback)
        super().add_command(cmd, name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly on this, as when the output goes to `head`
        except (ValueError, OSError) as error:
            raise click.ClickException(str(error)) from error
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except Exception as error:
            words = ["oq-ena", *[ctx.info_name] * bool(ctx.parent), ctx.invoked_subcommand]
            if sentence := explained(" ".join(filter(None, words)), error):
                raise click.ClickException(sentence) from error
            raise


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show the library's warnings as lines for a user, without a place in the code."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda text, *_, **__: click.echo(f"Warning: {text}", err=True)
        yield


def _pairs(ctx: click.Context, param: click.Parameter, texts: Iterable[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        key, sign, value = (part.strip() for part in text.partition("="))
        if not (key and sign and value) or key in pairs:
            raise click.BadParameter(f"{text!r}: give each once, as key=value")
        pairs[key] = value
    return pairs


def _once(ctx: click.Context, param: click.Parameter, values: tuple[float, ...]) -> float | None:
    if len(values) > 1:  # click would keep the last without a word
        raise click.BadParameter("give it once. For several values, use predict --scenarios")
    return values[0] if values else None


def option_pairs(meaning: str) -> Any:
    """The flag `-o KEY=VALUE`, with its line of help."""
    return click.option(
        "-o",
        "--option",
        "options",
        multiple=True,
        callback=_pairs,
        metavar="KEY=VALUE",
        help=meaning,
    )


model_options = option_pairs(
    "An option for every NAME. Repeats. For one alone, write NAME:key=value,key=value."
)
measures = click.option(
    "--imt",
    "imts",
    multiple=True,
    default=["PGA"],
    show_default=True,
    help="An intensity measure: PGA, PGV, SA(0.2), 0.2s or 5Hz. Repeats.",
)


def tree_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Flags that name logic trees. Pass what they collect to `load_trees`."""
    command = click.option(
        "--region", help="The tectonic region whose branch set to take from a --tree file."
    )(command)
    return click.option(
        "--tree",
        "trees",
        multiple=True,
        metavar="NAME_OR_FILE",
        help="A ready tree or a logic tree file. Repeats.",
    )(command)


def design_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    command = click.option(
        "--combine",
        type=click.Choice(("mean", "mixture")),
        help="A tree is the weighted mean of its branches' logs, or the weighted mixture of their "
        "distributions. [default: mean]",
    )(command)
    return click.option(
        "--percentile",
        "percentiles",
        type=float,
        multiple=True,
        help="A percentile to give beside the median, such as 84. Repeats.",
    )(command)


def input_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """A flag for each input. Pass what they collect to `given_inputs`."""
    command = click.option(
        "--input",
        "others",
        multiple=True,
        callback=_pairs,
        metavar="KEY=VALUE",
        help="Another input that one of the engine's classes needs, such as z1pt0=48.",
    )(command)
    for name, meaning in reversed(INPUT_FLAGS.items()):
        flags = ["--" + name.replace("_", "-"), *["--depth"] * (name == "hypo_depth")]
        command = click.option(
            *flags, name, type=float, multiple=True, callback=_once, help=meaning
        )(command)
    return command


def given_inputs(others: dict[str, str], **flags: float | None) -> dict[str, Any]:
    from ..scenarios.prediction import checked

    inputs = {name: flags[name] for name in INPUT_FLAGS if flags[name] is not None}
    if twice := inputs.keys() & others.keys():
        raise ValueError(f"{', '.join(twice)} is given twice")
    return inputs | {name: checked(name, text).item() for name, text in others.items()}


def load_models(names: Iterable[str], shared: dict[str, str]) -> list[Any]:
    from ..engine.gsim_spec import GsimSpec

    return [GsimSpec.from_command(name, shared).build() for name in names]


def tree_files(texts: Iterable[str]) -> list[Path]:
    """Those of the --tree values that are files, and not ready trees."""
    return [Path(text) for text in texts if Path(text).is_file() or text.lower().endswith(".xml")]


def load_trees(
    texts: Sequence[str], shared: dict[str, str], region: str | None, *, one_set: bool
) -> list[Any]:
    """Ready trees, and each file's set for the `region`: without one all its sets, or `one_set`."""
    from .. import logic_trees
    from ..engine.gsim_spec import GsimSpec, option_values

    if region is not None and not tree_files(texts):
        raise ValueError("--region chooses among the branch sets of a file: give --tree FILE.xml")
    trees = []
    for text in texts:
        if tree_files([text]):
            found = logic_trees.read(text, region)
            if one_set and len(found) > 1:
                regions = ", ".join(repr(tree.tectonic_region) for tree in found)
                raise ValueError(f"{text} has several branch sets. Choose with --region: {regions}")
            trees += [tree.with_options(**option_values(shared)) for tree in found]
        else:
            spec = GsimSpec.from_command(text, shared)
            trees.append(logic_trees.ready(spec.name, **spec.options))
    return trees


@contextmanager
def text_output(
    path: Path | None, inputs: Iterable[Path] = (), kind: str | None = None
) -> Iterator[TextIO]:
    """A file or standard output, which gets all of the text or none. See `whole_file`."""
    if path:
        with (
            whole_file(path, inputs, kind) as temporary,
            temporary.open("w", encoding="utf-8", newline="") as file,
        ):
            yield file
    else:
        with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as file:
            yield file
            file.seek(0)
            sys.stdout.flush()
            while text := file.read(2**20):
                # As bytes, or Windows would add a carriage return to each of a CSV file's.
                sys.stdout.buffer.write(text.encode(sys.stdout.encoding, "backslashreplace"))
            sys.stdout.buffer.flush()
