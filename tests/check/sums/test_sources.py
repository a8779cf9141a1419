"""Each source's rate and probabilities. What is right is told by the engine's own curves."""

import os
import pickle
import re
import time
import zlib

import h5py
import numpy as np
import pytest

from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.sums import common

from ...support import RELEASE
from ..inputs import FAULT, NRML, area, point
from .pieces import (
    CAMPBELL,
    CURVES,
    branch_set,
    cluster,
    design_motion,
    files,
    grid,
    group,
    listed_ruptures,
    rates_of_earthquakes,
    run,
    sums,
)


def points(*names):
    """Each at its own place, with 0.001 earthquakes a year of M 5 and more."""
    return group(*(point(x, lat=35 + ord(x) % 16 / 100, a=2) for x in names))


def larger(name="m", values=(7.25, 7.5), **filters):
    return branch_set(name, "maxMagGRAbsolute", values, **filters)


def changed_after(branch):
    second = branch_set("b", "bGRRelative", [0, 0.001], applyToSources="q", applyToBranches=branch)
    return files({"a": points("p", "q")}, larger("f", applyToSources="p"), second)


SAME_B = branch_set("b", "bGRRelative", [0], applyToSources="g")
HALVED = branch_set("h", "abGRAbsolute", ["1.7 1"], applyToSources="p")
EXTRA = branch_set("e", "extendModel", ["c.xml", "d.xml"])
#: The files, the rate of earthquakes on every path, and the code on an engine that misses it.
TREES = {
    "shared": (
        files(
            {"a": points("p", "q"), "b": points("p", "q")},
            larger(applyToSources="p", applyToBranches="s0"),
        ),
        2e-3,
        "source-lost",
    ),
    "extended": (
        files(dict(zip("abcd", map(points, "ppqr"), strict=True)), EXTRA, first=["a.xml", "b.xml"]),
        2e-3,
        "source-lost",
    ),
    "later branch": (changed_after("f1"), 2e-3, "source-repeated"),
    "first branch": (changed_after("f0"), 2e-3, None),
    "shared cluster": (
        files(
            {"a": points("p"), "b": points("q"), "c": cluster("c")},
            first=["a.xml c.xml", "b.xml c.xml"],
        ),
        3e-3,
        "source-repeated",
    ),
    "IDs that differ after a colon": (
        files({"a": points("p") + points("q").replace('"q"', '"p:1"')}, HALVED),
        1.5e-3,
        "source-rate",
    ),
    "two changes": (
        files({"a": group(grid())}, larger(values=[7.5], applyToSources="g"), SAME_B),
        1e-3,
        "source-rate",
    ),
    "large grid": (
        files({"a": group(grid(1001))}, larger(values=[6.5], applyToSources="g")),
        1e-3 * (1 - 10**-1.5),
        "source-rate",
    ),
}


@pytest.mark.parametrize("name", TREES)
def test_a_finding_comes_if_and_only_if_a_path_has_the_wrong_rate(job, name):
    written, rate, code = TREES[name]
    if name in ("extended", "first branch", "large grid") and RELEASE < (3, 26):
        pytest.skip("it tries steps that came with engine 3.26")
    datastore = run(job([CAMPBELL], files=written, **CURVES))
    is_right = np.allclose(rates_of_earthquakes(datastore), rate, rtol=0.02)
    assert list(sums(datastore)) == ([] if is_right else [code])
    assert not is_right or name != "two changes"  # engines 3.23 to 3.26 all keep only the last


def test_a_wrong_rate_names_the_source_and_the_sets_unless_the_files_have_changed(job):
    path = job([CAMPBELL], files=TREES["two changes"][0], **CURVES)
    found = sums(datastore := run(path))["source-rate"]
    assert found.severity == "error"
    # 10^(2 - 5) less 10^(2 - 6), and less 10^(2 - 7.5)
    for words in ("source g (in a.xml)", "sets m and b", "0.0009 earthquakes", "0.000997"):
        assert words in found.problem
    os.utime(path.with_name("a.xml"), (time.time() + 60,) * 2)
    assert list(sums(datastore)) == ["not-summed"]


SLIP = FAULT.replace('aValue="3"', 'slipRate="0.5" rigidity="32"').replace("6.8", "6")
INDEPENDENT = group(
    point("p"), point("q:1", lat=35.3), area(0.1).replace("5.3", "5.5"), grid(3), SLIP
) + group(listed_ruptures("n", [6, 6.5]), point("far", lon=-60))
DEPENDENT = cluster("c", "d") + group(
    listed_ruptures("x:0", [6.2]),
    listed_ruptures("x:1", [6.8]),
    attributes='src_interdep="mutex" srcs_weights="0.4 0.6" grp_probability="0.5"',
)
CHANGES = (
    branch_set("b", "bGRRelative", [-0.1, 0.1], applyToSources="p a f"),
    branch_set("d", "simpleFaultDipAbsolute", [60], applyToSources="f"),
    larger(values=[6.5, 7], applyToSources="g"),
)


@pytest.mark.parametrize(
    "settings",
    [
        {"minimum_magnitude": 5.375},
        {"ps_grid_spacing": 20, "pointsource_distance": 10, "number_of_logic_tree_samples": 3},
        {"sites": "-90.2 35, -90.3 35", "max_sites_disagg": 1, "source_id": "p g"},
        {"files": files({"a": INDEPENDENT + DEPENDENT})},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_a_sound_job_of_every_kind_of_source_adds_up(job, settings):
    written = {"files": files({"a": INDEPENDENT}, *CHANGES)}
    assert not sums(run(job([CAMPBELL], **CURVES | written | settings)))


def test_rounded_magnitudes_are_measured_against_a_run_with_bins_that_fit(job):
    source = point(mags=(6.1, 6.9), a=3.5) + point("whole", lat=35.5)
    path = job([CAMPBELL], source=source, **CURVES | {"width_of_mfd_bin": 0.2})
    found = sums(coarse := run(path))["magnitudes-rounded"]
    assert "source p (" in found.problem
    assert "whole" not in found.problem
    assert f"where {10**-2.6 - 10**-3.4:.3g} are stated" in found.problem
    fine = run(path, width_of_mfd_bin="0.1")
    given, estimate = map(
        float, re.search(r"is ([\d.]+) g.* about ([\d.]+) g", found.problem).groups()
    )
    assert given == pytest.approx(design_motion(coarse), rel=0.005)
    assert estimate == pytest.approx(design_motion(fine), rel=0.03)
    assert not sums(fine)
    without_ruptures = run(path, sites="-90.2 35, -90.3 35", max_sites_disagg="1")
    assert sums(without_ruptures)["magnitudes-rounded"].severity == "warning"


def test_rounding_that_moves_no_design_motion_is_not_reported(job):
    path = job([CAMPBELL], source=point(mags=(4.1, 7)), **CURVES | {"width_of_mfd_bin": 0.2})
    assert not sums(run(path))  # though a fifth of the earthquakes are lost


def test_ruptures_that_lack_a_part_of_their_sources_rate(job):
    datastore = run(job([CAMPBELL], source=point() + FAULT.replace("6.8", "6.5"), **CURVES))
    assert not sums(datastore)
    with h5py.File(datastore, "r+") as file:
        is_fault = file["source_info"]["code"][file["rup/src_id"][:]] == b"S"
        file["rup/occurrence_rate"][:] *= np.where(is_fault, 0.5, 1)
    found = sums(datastore)
    assert "source f have 50% of its rate" in found["source-rate"].problem
    assert "cause is not known" in found["mean-differs"].problem
    datastore.parents[1].joinpath("tree.xml").unlink()  # which might have had a mixture_model
    assert list(sums(datastore)) == ["source-rate", "not-summed"]


SECTIONS = NRML.format("""<geometryModel name="g"><section name="s" id="0"><kiteSurface>{}{}
</kiteSurface></section></geometryModel>""").format(
    *(
        f"<profile><gml:LineString><gml:posList>-90 {lat} 0 -89.9 {lat} 15</gml:posList>"
        "</gml:LineString></profile>"
        for lat in (35, 35.3)
    )
)
MULTI_FAULT = """<multiFaultSource id="mf" name="mf"><multiPlanesRupture probs_occur="0.99 0.01">
<magnitude>6.5</magnitude><sectionIndexes indexes="0"/><rake>90</rake></multiPlanesRupture>
</multiFaultSource>"""


@pytest.mark.parametrize("infers", ["false", "true"])
def test_a_multi_fault_source_with_a_probability_in_50_years(job, infers):
    """With `infer_occur_rates`, engines 3.23 to 3.26 take it to be in one year."""
    written = files({"a": group(MULTI_FAULT)}, first=["a.xml b.xml"]) | {"b.xml": SECTIONS}
    written["a.xml"] = written["a.xml"].replace('time="1"', 'time="50"')
    settings = CURVES | {"investigation_time": 50, "infer_occur_rates": infers}
    datastore = run(job([CAMPBELL], files=written, **settings))
    is_right = np.allclose(rates_of_earthquakes(datastore), 0.01, rtol=0.02)
    found = sums(datastore)
    assert list(found) == ["source-rate"] * (not is_right)
    assert all("infer_occur_rates" in each.remedy for each in found.values())


def test_a_sound_multi_fault_source_passes_check(job):
    written = files({"a": group(MULTI_FAULT)}, first=["a.xml b.xml"]) | {"b.xml": SECTIONS}
    path = job([CAMPBELL], files=written, rupture_mesh_spacing=2, **CURVES)
    found = check_job(path, information=True).set_index("code")
    assert set(found.severity) == {"information"}
    assert "rupture_mesh_spacing = 1" in found.problem["converged"]


#: An earthquake a year, and often more than nine.
SWARM = re.sub(
    "<truncG[^>]*>",
    '<incrementalMFD minMag="5" binWidth="0.1"><occurRates>1</occurRates></incrementalMFD>',
    point("swarm", lon=-91.5),
).replace('name="p"', 'name="p" tom="NegativeBinomialTOM" mu="1" alpha="2"')


@pytest.mark.parametrize("most_sites", [1, 2])
def test_probability_that_a_negative_binomial_source_loses(job, most_sites):
    sites = {"sites": "-90.2 35, -90.3 35", "max_sites_disagg": most_sites}
    datastore = run(
        job([CAMPBELL], files=files({"a": group(point()) + group(SWARM)}), **CURVES | sites)
    )
    if RELEASE < (3, 25):  # which counts as far as is needed
        assert not sums(datastore)
        return
    found = sums(datastore)["probabilities-sum"]
    with h5py.File(datastore) as file:
        floor = file["hcurves-rlzs"][0, 0, 0, -1]  # at 8 g
    assert f"source swarm are {floor:.2g} short of 1" in found.problem
    assert found.severity == "error"


def twice(first, second):
    return files({"a": first, "b": second}, first=["a.xml b.xml"])


P = group(point("p"))
TWICE = {
    "same": (
        twice(P, P.replace("35<", "35.000\n<")),
        "error",
        "p twice, in a.xml and again in b.xml",
    ),
    "renamed": (twice(P, group(point("q"))), "warning", "p in a.xml and the source q in b.xml"),
    "in one file": (
        files({"a": group(point("p"), point("q"))}),
        "warning",
        "and the source q in a",
    ),
    "changed": (twice(P, group(point("p", a=3.2))), "warning", "two versions of the source p"),
    "cluster": (
        twice(cluster("c", "d"), cluster("e", "f")),
        "warning",
        "c in a.xml and the source e",
    ),
    "extended": (
        files(
            {"a": P, "b": group(point("q"))},
            branch_set("e", "extendModel", ["b.xml"]),
            first=["a.xml"],
        ),
        "warning",
        "branch s0/e0",
    ),
    "two regions": (twice(P, group(point("p"), region="Y")), "warning", "two versions of"),
    "two branches": (files({"a": P, "b": P}), None, ""),
    "elsewhere": (twice(P, group(point("p", lat=35.1))), None, ""),
    "made to differ": (
        files({"a": group(point("p"), point("q"))}, larger(applyToSources="q")),
        None,
        "",
    ),
}


@pytest.mark.parametrize("name", TWICE)
def test_a_source_that_is_in_a_branch_twice(job, name):
    written, severity, words = TWICE[name]
    found = check_job(job([CAMPBELL], files=written), rehearse=False).query(
        "code == 'source-twice'"
    )
    assert found.severity.tolist() == [severity] * bool(severity)
    assert all(words in problem for problem in found.problem)


@pytest.mark.parametrize(
    ("name", "words"), [("same", TWICE["same"][2]), ("renamed", "same ruptures")]
)
def test_a_report_finds_it_without_the_files(job, name, words):
    path = job([CAMPBELL], files=twice(P, P) if name == "same" else TWICE[name][0], **CURVES)
    datastore = run(path)
    path.with_name("a.xml").unlink()
    found = sums(datastore)
    assert rates_of_earthquakes(datastore) == pytest.approx(0.02, rel=0.02)
    assert list(found) == ["source-twice", "not-summed"]
    assert words in found["source-twice"].problem


class Trap:
    def __init__(self, folder):
        self.folder = folder

    def __reduce__(self):
        return os.mkdir, (str(self.folder),)


def test_stored_sources_run_no_code_and_a_sum_out_of_time_says_so(job, tmp_path, monkeypatch):
    datastore = run(job([CAMPBELL], **CURVES))
    with monkeypatch.context() as patched:
        patched.setattr(common, "LONGEST", -1)
        assert list(sums(datastore)) == ["not-summed"]
    content = np.frombuffer(zlib.compress(pickle.dumps(Trap(tmp_path / "made"))), np.uint8)
    with h5py.File(datastore, "r+") as file:
        if isinstance(file["_csm"], h5py.Dataset):
            file["_csm"][0] = content
        else:
            for key in list(file["_csm"]):
                del file["_csm"][key]
                file["_csm"][key] = content
    assert list(sums(datastore)) == ["not-summed"]
    assert not (tmp_path / "made").exists()
