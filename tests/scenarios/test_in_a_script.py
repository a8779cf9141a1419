"""What a user tries at a Python prompt."""

import numpy as np
import pytest

import oq_ena_gsims
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import plots
from oq_ena_gsims.catalogue import catalogue, describe
from oq_ena_gsims.engine.gsim_spec import GsimSpec, load
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.scenarios import predict

from ..released.surface import PUBLIC

TORO, FRANKEL = "ENA_ToroEtAl1997", "ENA_FrankelEtAl1996"
CALLS = {
    "ground_motions": lambda gsim, **more: ground_motions(gsim, "PGA", mag=6, rjb=20, **more),
    "predict": lambda gsim, **more: predict(gsim, "PGA", mag=6, rjb=20, **more),
    "spectra": lambda gsim, **more: plots.spectra([gsim], mag=6, rjb=20, **more),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_an_option_or_a_slip_among_the_inputs_is_refused(call):
    wrapped = GsimSpec("NRCan15SiteTerm", {"gmpe_name": FRANKEL}).build()
    # The engine has a site parameter called region too.
    for gsim, option in [
        (TORO, "site"),
        (TORO, "region"),
        (wrapped, "cap"),
        ("BooreEtAl2014", "region"),
    ]:
        with pytest.raises(ValueError, match=f":{option}=x"):
            call(gsim, vs30=760, **{option: "x"})
    with pytest.raises(ValueError, match="Did you mean vs30"):
        call(TORO, Vs30=760)


def test_the_engines_other_inputs_are_ignored():
    more = CALLS["ground_motions"](TORO, z1pt0=48, width=10, rrup=30)
    assert np.array_equal(more, CALLS["ground_motions"](TORO))


def test_options_follow_a_name_as_on_the_command_line():
    found = ground_motions(f"{FRANKEL}:site=hard_rock", "PGA", mag=6, rhypo=22.4)
    assert found.median == pytest.approx(0.211, rel=0.012)  # the USGS's table; on B/C it is 0.320
    for refuses in (describe, lambda name: lt.Branch(name, 1).gsim()):
        with pytest.raises(ValueError, match="apart"):
            refuses(f"{FRANKEL}:site=hard_rock")


def test_a_number_is_a_period():
    periods = np.array([0, 0.2, 1], np.float32)
    assert list(predict(TORO, periods, mag=6, rjb=20).imt) == ["PGA", "SA(0.2)", "SA(1.0)"]
    with pytest.raises(ValueError, match="not an intensity measure"):
        ground_motions(TORO, -1, mag=6, rjb=20)


def test_other_natural_guesses():
    table = predict(lt.toro().branches[0], ["PGA", "5Hz"], [{"mag": 6, "rjb": 10}])
    assert list(table.period) == [0, 0.2]
    for call, words in [
        (lambda: predict(TORO, "PGA", magnitude=6, rjb=10), "Write mag"),
        (lambda: predict(FRANKEL, "PGA", mag=6, distance=10), "Write rhypo"),
        (lambda: predict("east-2008-faults", "PGA", mag=6), "logic_trees.ready"),
        (lambda: predict(TORO, "PGA", "dams.csv"), "read_scenarios"),
        (lambda: ground_motions(TORO, [], mag=6, rjb=10), "an intensity measure"),
        (lambda: plots.against_distance(TORO, mag=6, limits=100), "the least and the greatest"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


def test_a_grid_of_magnitudes_and_distances():
    table = predict(TORO, 0.2, mag=[[5], [6]], rjb=[10, 20, 50])
    assert list(table.mag) == [5, 5, 5, 6, 6, 6] and list(table.rjb) == [10, 20, 50] * 2
    assert table["median"][4] == predict(TORO, 0.2, mag=6, rjb=20)["median"][0]
    for function in (predict, ground_motions):
        with pytest.raises(ValueError, match="mag has 2, rjb has 3"):
            function(TORO, "PGA", mag=[5, 6], rjb=[10, 20, 50])
    with pytest.raises(ValueError, match="takes one value"):
        plots.against_distance([TORO], mag=[5, 6])


def test_the_package_shows_its_modules():
    modules = {name.partition(".")[0] for name in PUBLIC}
    assert {*modules, TORO} <= set(dir(oq_ena_gsims))
    assert all(oq_ena_gsims.__getattr__(name).__name__.endswith(name) for name in modules)
    assert max(len(repr(each)) for each in catalogue()) < 80


@pytest.mark.parametrize("more", [{}, {"magnitude": "mLg", "conversion": "j96"}])
def test_each_site_is_judged_by_the_tables_that_it_uses(more):
    """The hard-rock tables end at M 7.25 and 500 km, and the B/C ones at 8.2 and 1,000."""
    gsim = load("ENA_AtkinsonBoore1995", {"site": "vs30", "distance": "rrup", **more})
    inputs = {
        "mag": [[7.3], [6], [8.4]],
        "rrup": [[24], [700], [24]],
        "vs30": [300, 760, 800, 2800],
    }
    found = predict(gsim, "PGA", **inputs).in_range
    assert list(found) == ["yes", "yes", "no", "no"] * 2 + ["no"] * 4


def test_a_curve_on_another_site_says_so():
    def legend(*subjects, **inputs):
        figure = plots.against_distance(subjects, mag=6, hypo_depth=10, **inputs)
        return figure.axes[0].get_legend_handles_labels()[1]

    follows = "ENA_Campbell2003:site=vs30"
    assert legend(FRANKEL, follows, vs30=3000) == [
        f"{FRANKEL} (for 760 m/s)",
        "ENA_Campbell2003 site=vs30",
    ]
    assert legend(FRANKEL, vs30=760) == [FRANKEL]
    assert legend(FRANKEL, TORO) == [f"{FRANKEL} (for 760 m/s)", f"{TORO} (for 1,829 m/s)"]
    assert "(for 760 m/s)" in legend(lt.ready("east-2002-faults"), vs30=300)[0]
