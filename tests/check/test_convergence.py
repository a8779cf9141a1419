"""Each coarse setting is named, with the motions that the engine's own whole runs give."""

import re

import h5py
import numpy as np
import pytest
from scipy.stats import norm

from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.convergence import runs
from oq_ena_gsims.check.job import read_job
from oq_ena_gsims.check.rehearsal.few_sites import few_sites
from oq_ena_gsims.motions import ground_motions

from ..findings.cases_convergence import CAMPBELL, DESIGN, LEVELS, MANY
from ..jobs import POINT_SOURCE, run_quickly
from ..support import RELEASE
from .inputs import (
    DEPTHS,
    EVENT_BASED,
    MFD,
    PLANES,
    SCENARIO,
    SHAPE,
    amplified,
    area,
    point,
    risk_files,
)
from .sums.pieces import branch_set, files, group

SOUND = DESIGN | MANY
ZONE = area(0.8).replace(MFD.format(4, 5, 5.3), MFD.format(4, 5, 5.2))
SCATTERED = "".join(point(f"p{i}", -90.1 + i / 5, 35 + i / 9, (5, 5.2), 4 - i) for i in range(4))
FAULT = f"""<simpleFaultSource id="f" name="f"><simpleFaultGeometry><gml:LineString>
<gml:posList>-90.19 34.82 -90.19 35.18</gml:posList></gml:LineString><dip>90</dip>{DEPTHS}
</simpleFaultGeometry>{SHAPE}<arbitraryMFD><occurRates>0.002</occurRates>
<magnitudes>7.2</magnitudes></arbitraryMFD><rake>0</rake></simpleFaultSource>"""
EDGE = "<{0}><gml:LineString><gml:posList>{1}</gml:posList></gml:LineString></{0}>"
SLAB = f"""<characteristicFaultSource id="c" name="c"><arbitraryMFD><occurRates>0.002</occurRates>
<magnitudes>7</magnitudes></arbitraryMFD><rake>90</rake><surface><complexFaultGeometry>
{EDGE.format("faultTopEdge", "-90.3 34.55 2 -90.3 35.45 2")}
{EDGE.format("faultBottomEdge", "-89.9 34.55 20 -89.9 35.45 20")}
</complexFaultGeometry></surface></characteristicFaultSource>"""
TWO_DEPTHS = point(mags=(5, 5.4), a=3.5).replace(
    '<hypoDepth probability="1" depth="10"/>',
    '<hypoDepth probability="0.5" depth="2"/><hypoDepth probability="0.5" depth="18"/>',
)


def design_motion(path, **settings):
    with h5py.File(run_quickly(path, path.parent, **settings)) as file:
        return file["hmaps-stats"][0, 0, 0, 0]


def figures(problem):
    return [float(x) for x in re.findall(r"([\d.]+) g\b", problem)]


def of_code(path, code, **keywords):
    found = check_job(path, information=True, **keywords)
    return list(found[found.code == code].itertuples())


@pytest.mark.parametrize(
    ("key", "severity", "settings"),
    [
        (
            "width_of_mfd_bin",
            "error",
            {"width_of_mfd_bin": 0.5, "source": point(mags=(6.3, 7.2), a=4)},
        ),
        ("rupture_mesh_spacing", "error", {"rupture_mesh_spacing": 14, "source": FAULT}),
        (
            "complex_fault_mesh_spacing",
            "error",
            {"complex_fault_mesh_spacing": 20, "rupture_mesh_spacing": 5, "source": SLAB},
        ),
        ("ps_grid_spacing", "error", {"ps_grid_spacing": 200, "source": SCATTERED}),
        (
            "pointsource_distance",
            "error",
            {"pointsource_distance": 0, "sites": "-90.1 35", "source": TWO_DEPTHS},
        ),
        (
            "maximum_distance",
            "warning",
            {"maximum_distance": 50, "source": point(a=2) + point("q", -89.4, 35, (7, 7.2), 6)},
        ),
        (
            "number_of_logic_tree_samples",
            "error",
            {"number_of_logic_tree_samples": 1, "models": [CAMPBELL, "ENA_SomervilleEtAl2001"]},
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_coarse_setting(job, key, severity, settings):
    if key == "ps_grid_spacing" and RELEASE == (3, 23):
        pytest.skip("this engine's grid leaves each point near a site its own rate")
    path = job(**{"models": [CAMPBELL]} | SOUND | settings)
    [found] = of_code(path, "not-converged")
    line = path.read_text().splitlines()[int(found.place.rpartition(":")[2]) - 1]
    advised = re.match(rf"Set {key} = ([\d.]*\d)", found.remedy)[1]
    assert (line.split()[0], found.severity) == (key, severity)
    assert "With that, finer settings move no motion by over" in found.remedy
    expected = design_motion(path), design_motion(path, **{key: advised})
    assert figures(found.problem) == pytest.approx(expected, rel=0.015)


def test_an_areas_own_spacing_is_named_and_the_remedy_clears_it(job):
    def written(km):
        source = ZONE.replace('discretization="5"', f'discretization="{km}"')
        return job([CAMPBELL], source=source, area_source_discretization=2, **SOUND)

    [found] = check_job(written(60)).itertuples()
    coarse = design_motion(written(60))
    advised = re.match(r'Set discretization="([\d.]+)" in the areaGeometry of a,', found.remedy)[1]
    assert found.place.endswith("source_model.xml")
    assert figures(found.problem) == pytest.approx([coarse, design_motion(written(advised))], 0.015)
    [passed] = of_code(written(advised), "converged")
    assert re.search(r"over [\d.]+%", found.remedy)[0] in passed.problem


YOUNGS = point().replace(
    MFD.format(3, 5, 7),
    '<YoungsCoppersmithMFD minMag="6" bValue="1" characteristicMag="7" totalMomentRate="1e17" '
    'binWidth="{}"/>',
)
TWO_POINTS = f"""<multiPointSource id="m" name="m"><multiPointGeometry>
<gml:posList>-90 35 -90.4 35.1</gml:posList>{DEPTHS}</multiPointGeometry>{SHAPE}
<multiMFD kind="truncGutenbergRichterMFD" size="2"><bin_width>{{0}} {{0}}</bin_width>
<min_mag>6.3</min_mag><max_mag>7.2</max_mag><a_val>3.5 3.6</a_val><b_val>1</b_val></multiMFD>
{PLANES.format(90)}</multiPointSource>"""


@pytest.mark.parametrize(("source", "name"), [(YOUNGS, "binWidth"), (TWO_POINTS, "bin_width")])
def test_a_sources_own_magnitude_bins(job, source, name):
    """`width_of_mfd_bin` does not reach them, even if it is the same number."""

    def written(width):
        return job([CAMPBELL], source=source.format(width), width_of_mfd_bin=0.5, **SOUND)

    found = check_job(written(0.5)).set_index("code")
    assert found.place.str.endswith("source_model.xml").all()
    problem, remedy = found.loc["not-converged", ["problem", "remedy"]]
    advised = re.match(rf"Set {name} to ([\d.]+) in", remedy)[1]
    expected = [design_motion(written(width)) for width in (0.5, advised)]
    assert figures(problem) == pytest.approx(expected, rel=0.015)
    assert check_job(written(advised)).empty


def test_bins_that_were_not_tried_finer_do_not_hide_the_rounding_of_magnitudes(job):
    """The file's own magnitudes fit bins of 0.1. Those of the source tree do not."""
    sources = group(point(mags=(6.5, 7), a=4.2), FAULT.replace("0.002", "1e-6"))
    lowered = branch_set("m", "maxMagGRAbsolute", [6.64], applyToSources="p")
    settings = SOUND | {"poes": None, "investigation_time": 50}
    path = job([CAMPBELL], files=files({"a": sources}, lowered), **settings)
    assert {"converged", "magnitudes-rounded"} <= set(check_job(path, information=True).code)


def test_a_job_without_poes_whose_curve_drops_to_0_is_measured_on_close_levels(job):
    """With bins of 1 there is one magnitude, and its truncated motion ends the curve."""
    settings = {"source": point(mags=(6, 7), a=5), "width_of_mfd_bin": 1, "truncation_level": 1}
    [found, *_] = of_code(job([CAMPBELL], **settings), "not-converged")
    poe = float(re.search(r"probability of (\S+) in", found.problem)[1])
    close = {"poes": poe, LEVELS: '{"PGA": logscale(0.05, 5, 500)}'}
    expected = design_motion(job([CAMPBELL], **settings | close))
    assert figures(found.problem)[0] == pytest.approx(expected, rel=0.03)  # the levels' spacing


@pytest.mark.parametrize("name", ["mean_hazard_curves", "max_hazard_curves", "individual_curves"])
def test_a_settings_older_name_does_not_stop_the_finer_runs(job, name):
    assert of_code(job([CAMPBELL], individual_rlzs=None, **SOUND, **{name: "true"}), "converged")


def test_a_site_is_named_by_its_place_if_the_engine_will_number_it_otherwise(job):
    row = "-91 35, -91.1 35, -91.2 35, -90.2 35"
    coarse = {"width_of_mfd_bin": 0.5, "source": point(mags=(6.3, 7.2), a=4), "tile_spec": [2, 2]}
    [found] = of_code(job([CAMPBELL], sites=row, **SOUND | coarse), "not-converged")
    assert re.search(r"PGA at -(91\.1|90\.2) 35, for", found.problem)


def test_a_site_whose_assets_the_engine_discards_is_not_tried(job):
    written = risk_files(["brick", "brick"])
    written["assets.csv"] = written["assets.csv"].replace("-71.198,", "-70.5,")  # 37 km from a site
    settings = {"exposure_file": "exposure.xml", "discard_assets": "true", "files": written}
    settings |= {"sites": "-71 48.3, -71.2 48.3", "source": point(lon=-71.1, lat=48.4)}
    [found] = of_code(job([CAMPBELL], **SOUND | settings), "converged")
    assert "at 1 of the sites" in found.problem


def test_what_there_is_no_time_for_is_said(job, monkeypatch):
    outcomes = runs.Runs.outcomes

    def without_time_for_bins(self, requests, doing, share):
        late = [each for each in requests if each.chain[0]["width_of_mfd_bin"] != "0.1"]
        outcomes(self, late, doing, 0)
        return outcomes(self, requests, doing, share)

    monkeypatch.setattr(runs.Runs, "outcomes", without_time_for_bins)
    found = check_job(job([CAMPBELL], **SOUND), information=True).set_index("code").problem
    assert "converged" not in found
    assert "not measured for width_of_mfd_bin: the time ran out" in found["convergence-unmeasured"]


def test_the_sites_are_those_nearest_each_kind_of_source_and_the_farthest_in_range(job, tmp_path):
    row = ", ".join(f"{-92.99 + i / 10:.2f} 35" for i in range(31))  # to 18 km east of the fault
    path = job([CAMPBELL], source=FAULT + point(lon=-91), sites=row)
    few = few_sites(read_job(path, tmp_path)[0], tmp_path / "few", every_site=False)
    assert few.points[:, 0] == pytest.approx([-92.29, -90.99, -90.19])


def test_many_paths_are_convolved_by_us_with_the_engines_result(job, monkeypatch):
    monkeypatch.setattr("oq_ena_gsims.check.rehearsal.sample_job.CONVOLVED", 0)
    soil = amplified(1800) | DESIGN | {LEVELS: '{"PGA": logscale(0.005, 5, 30)}'}
    soil["files"]["factors.csv"] = soil["files"]["factors.csv"].replace("2,0", "2,0.3")
    soil["soil_intensities"] = "0.05 0.3 4"
    path = job([CAMPBELL, "ENA_SomervilleEtAl2001", "ENA_ToroEtAl1997"], **soil)
    [found] = of_code(path, "few-levels")
    assert "soil_intensities" in found.remedy
    assert figures(found.problem)[0] == pytest.approx(design_motion(path), rel=0.01)


def test_the_standard_error_of_a_catalogue_is_that_of_a_count(job):
    """With one magnitude and distance the curve is the rate times a normal distribution's tail."""
    settings = EVENT_BASED | SOUND | {"hazard_curves_from_gmfs": "true", "truncation_level": 99}
    path = job([CAMPBELL], source=POINT_SOURCE, **settings | {"ses_per_logic_tree_path": 600})
    sigma = ground_motions(CAMPBELL, "PGA", mag=6.5, rrup=30).sigma.item()
    rate = -np.log1p(-0.02) / 50
    epsilon = norm.isf(rate / 0.01)
    expected = sigma * norm.sf(epsilon) / norm.pdf(epsilon) / np.sqrt(rate * 50 * 600)
    [found] = of_code(path, "sampling-error")
    assert "exceed it 12 times" in found.problem and found.severity == "information"
    assert float(re.search(r"error of ([\d.]+)%", found.problem)[1]) == pytest.approx(
        100 * expected, rel=0.03
    )


def test_a_scenarios_sampling_error_and_threshold(job):
    settings = SCENARIO | {"sites": "-71.2 48.3, -69.5 48.3", "rupture_mesh_spacing": 1}
    settings |= {"number_of_ground_motion_fields": 9, "minimum_intensity": 0.05}
    path = job([CAMPBELL], **settings)
    found = check_job(path).set_index("code").problem
    magnitude = float(re.search(r"<magnitude>(.*)<", (path.parent / "rupture.xml").read_text())[1])
    sigma = ground_motions(CAMPBELL, "PGA", mag=magnitude, rrup=30).sigma.item()
    said = float(re.search(r"([\d.]+)%", found["sampling-error"])[1])
    assert said == pytest.approx(100 * sigma / 3, rel=0.05)
    means = []
    for changes in ({}, {"minimum_intensity": "1e-9"}):
        many = {"number_of_ground_motion_fields": "3000"} | changes
        with h5py.File(run_quickly(path, path.parent, **many)) as file:
            means.append(file["avg_gmf"][0, 1, 0])
    assert figures(found["intensity-threshold"]) == pytest.approx(means, rel=0.05)


def test_a_ceiling_near_a_design_motion_has_the_effect_of_the_engines_catalogue(job):
    settings = EVENT_BASED | SOUND | {"hazard_curves_from_gmfs": "true", "truncation_level": 3}
    settings |= {"ses_per_logic_tree_path": 50_000, "source": POINT_SOURCE}
    free = design_motion(job([CAMPBELL], **settings))
    assert not of_code(job([CAMPBELL], extreme_gmv=10 * free, **settings), "intensity-threshold")
    path = job([CAMPBELL], extreme_gmv=1.1 * free, **settings)
    [found] = of_code(path, "intensity-threshold")
    # The catalogues' own standard error is 1.5%.
    assert figures(found.problem) == pytest.approx([free, design_motion(path)], rel=0.04)


def test_a_ceiling_on_a_scenarios_fields(job):
    settings = SCENARIO | {"rupture_mesh_spacing": 1, "number_of_ground_motion_fields": 3000}

    def mean(path):
        with h5py.File(run_quickly(path, path.parent)) as file:
            return float(file["avg_gmf"][0, 0, 0])

    free = mean(job([CAMPBELL], truncation_level=3, **settings))
    path = job([CAMPBELL], truncation_level=3, extreme_gmv=1.5 * free, **settings)
    [found] = of_code(path, "intensity-threshold")
    assert figures(found.problem) == pytest.approx([mean(path), free], rel=0.05)
