"""Contexts, calls and option sets for the tests."""

import itertools
import random
import re
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from numpy.testing import assert_allclose
from openquake.hazardlib import valid
from openquake.hazardlib.imt import from_string

from oq_ena_gsims import WNA_SadighEtAl1997Vertical, relations
from oq_ena_gsims.cli import main
from oq_ena_gsims.engine.start import engine_version, release_of

ROOT = Path(__file__).parents[1]
#: The installed engine's, such as (3, 25).
RELEASE = release_of(engine_version())
#: The classes, without their bare names.
CLASSES = {name: cls for name, cls in relations().items() if not cls.FIXED}


def context(**inputs):
    """A context with just these fields. Numbers and arrays broadcast."""
    arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(v, float)) for v in inputs.values()))
    return np.rec.fromarrays([a.ravel() for a in arrays], names=list(inputs))


def random_inputs(rows, seed=0, mag=(4.0, 8.8), distance=(0.3, 1200.0)):
    """Every input that a relation may need, across and beyond the papers' ranges."""
    rng = np.random.default_rng(seed)
    rjb = np.exp(rng.uniform(*np.log(distance), rows))
    rjb[rng.random(rows) < 0.15 * (distance[0] < 1)] = 0  # above the rupture
    depth = rng.uniform(0, 12, rows)
    return {
        "mag": rng.uniform(*mag, rows),
        "rjb": rjb,
        "rrup": np.hypot(rjb, depth / 2),
        "rhypo": np.hypot(rjb, depth),
        "vs30": np.exp(rng.uniform(np.log(120), np.log(3000), rows)),
        "rake": rng.uniform(-180, 180, rows),
        "dip": rng.uniform(15, 90, rows),
        "ztor": depth / 2,
        "hypo_depth": rng.uniform(5, 130, rows),
        "rx": rjb * rng.uniform(-1, 1, rows) + depth * (rjb == 0),
        "ry0": rjb * rng.uniform(0, 1, rows) * (rng.random(rows) < 0.5),
    }


def context_for(gsim, inputs):
    """A context with only the inputs that a model declares."""
    if isinstance(gsim, WNA_SadighEtAl1997Vertical):  # it refuses soil
        inputs = inputs | {"vs30": inputs["vs30"] + 750}
    return context(**{name: inputs[name] for name in gsim.requires()})


def periods(gsim):
    """The tabulated periods that a model gives on every kind of site."""
    tables = getattr(gsim, "tables", {}).values() if gsim.options["site"] == "vs30" else []
    return [
        T for T in gsim.COEFFS.periods if all(t.periods[0] <= T <= t.periods[-1] for t in tables)
    ]


def compute(gsim, ctx, imts, fill=np.nan):
    """The (4, measures, rows) of mean, sig, tau and phi, filled as strided views.

    The engine passes zeros, and its own classes add to them. Ours must not depend on that.
    """
    imts = [from_string(imt) if isinstance(imt, str) else imt for imt in imts]
    out = np.zeros((4, len(imts), 2 * len(ctx)))[:, :, ::2]
    out[:2] = fill
    assert gsim.compute(ctx, imts, *out) is None
    return out


def median(gsim, imt, **inputs):
    return np.exp(compute(gsim, context(**inputs), [imt])[0, 0])


def sigma(gsim, imt, **inputs):
    return compute(gsim, context(**inputs), [imt])[1, 0]


def option_sets(cls, mixed=8):
    """Valid options for a class: each value with the fewest other changes, and seeded mixtures."""

    def valid(options):
        try:
            return cls(**options) is not None
        except ValueError:
            return False

    changes = [{o.name: value} for o in cls.OPTIONS for value in o.values[1:]]
    chosen = [{}]
    for change in changes:
        chosen.append(next(filter(valid, (other | change for other in [{}, *changes]))))
    rng = random.Random(0)
    drawn = ([(o, rng.choice(o.values)) for o in cls.OPTIONS] for _ in itertools.count())
    mixtures = ({o.name: v for o, v in each if v != o.default} for each in drawn)
    chosen += itertools.islice(filter(valid, mixtures), mixed)
    return [o for i, o in enumerate(chosen) if o not in chosen[:i]]


#: Every class with its option sets, and every bare name.
VARIANTS = [
    (cls, options)
    for cls in relations().values()
    for options in ([{}] if cls.FIXED else option_sets(cls))
]


def variant_id(variant):
    cls, options = variant
    return "-".join([cls.__name__, *(f"{k}={v}" for k, v in options.items())])


def assert_agree(gsim, built_in, imts, percent, sigma_percent=None, **inputs):
    """Compare with one of the engine's classes on seeded random inputs.

    `inputs` gives the ranges of `mag` and `distance`, and values to cycle through for any other.
    """
    ranges = {name: inputs.pop(name) for name in ("mag", "distance") if name in inputs}
    values = random_inputs(400, **ranges) | {k: np.resize(v, 400) for k, v in inputs.items()}
    # The engine's classes expect one rupture a call.
    rupture_wide = [name for name in ("mag", "rake", "dip", "ztor", "hypo_depth") if name in values]
    for start in range(0, 400, 10):
        ctx = context(**values)[start : start + 10]
        for name in rupture_wide:
            ctx[name] = ctx[name][start // 10 % 10]
        ours, theirs = (compute(g, ctx.copy(), imts, 0) for g in (gsim, valid.gsim(built_in)))
        assert_allclose(np.exp(ours[0]), np.exp(theirs[0]), rtol=percent / 100)
        assert_allclose(ours[1], theirs[1], rtol=(sigma_percent or percent) / 100)


def oq_ena(*arguments, status=0):
    """What the command prints, standard error included."""
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def refusal(*arguments):
    """The one line that the command prints on bad input."""
    lines = oq_ena(*arguments, status=1).splitlines()
    [line] = (line for line in lines if not re.match(r"\d+ s: ", line))  # progress, on a slow day
    assert line.startswith("Error: ")
    return line
