"""A finding's severity follows what it does to this job."""

import re

import h5py
import pytest

from oq_ena_gsims.check import check_job

from ..jobs import run_quickly
from ..support import RELEASE
from .inputs import point, site_model, tree

YOUNGS, SOIL = "YoungsEtAl1997SInter", "BooreEtAl2014"
SETTINGS = {"reference_vs30_value": 400, "maximum_distance": 300, "poes": 0.001}
SETTINGS["intensity_measure_types_and_levels"] = '{"SA(1.0)": logscale(0.0005, 3, 40)}'


def two_regions(job, lon, **settings):
    """The second has a class that is wrong on soil, and a source at `lon`."""
    source = {"X": point(a=4), "Y": point("q", lon)}
    files = {"tree.xml": tree({"X": [SOIL], "Y": [YOUNGS]})}
    return job([SOIL], source=source, files=files, **SETTINGS | settings)


def known_errors(path, **keywords):
    return list(check_job(path, **keywords).query("code == 'known-error'").itertuples())


def test_a_region_out_of_range_gets_no_error_or_warning(job):
    assert check_job(two_regions(job, -70)).empty


def test_its_weights_are_still_checked(job):
    path = two_regions(job, -70)
    path.with_name("tree.xml").write_text(tree({"X": [SOIL], "Y": {YOUNGS: 0.9}}))
    assert check_job(path, rehearse=False).code.tolist() == ["weights-sum"]


def test_a_source_out_of_range_is_not_held_against_its_region(job):
    sources = point(mags=(6, 7)) + point("far", -70, mags=(4, 8.5))
    assert check_job(job(["ENA_SomervilleEtAl2001"], source=sources), rehearse=False).empty


def test_the_soil_of_a_site_out_of_range_is_not_held_against_a_model(job):
    sites = site_model("lon,lat,vs30\n-90.2,35,800\n-70,35,300\n")
    assert not known_errors(job([YOUNGS], **SETTINGS | sites), rehearse=False)
    sites = site_model("lon,lat,vs30\n-90.2,35,300\n-70,35,800\n")
    assert known_errors(job([YOUNGS], **SETTINGS | sites), rehearse=False)


def test_no_slip_is_suggested_if_other_sites_are_in_range(job):
    findings = check_job(job(["ENA_Campbell2003"], sites="-90.2 35, 90.2 35"), rehearse=False)
    assert findings.remedy.tolist() == ["Check the coordinates, and maximum_distance."]


def test_a_known_error_in_a_far_region_is_a_warning(job):
    path = two_regions(job, -87.5)
    assert [each.severity for each in known_errors(path, rehearse=False)] == ["error"]
    assert [each.severity for each in known_errors(path)] == ["warning"]


def test_the_harm_is_that_between_two_whole_jobs(job, tmp_path):
    motions = []
    for model in ("CSZ_YoungsEtAl1997SInter", YOUNGS):
        poes = {"poes": "0.002103 0.000404 0.0001"}  # of 475, 2,475 and 10,000 years
        path = job([model], source=point(mags=(5, 6)), **SETTINGS | poes)
        with h5py.File(run_quickly(path, tmp_path / model)) as file:
            motions.append(file["hmaps-stats"][:])
    [found] = known_errors(path)
    said = float(re.search(r"within ([\d.]+)%", found.problem)[1])
    assert said == pytest.approx(100 * abs(motions[1] / motions[0] - 1).max(), abs=0.1)
    assert found.severity == "error"


def test_a_known_error_that_is_small_at_the_jobs_magnitudes_is_a_warning(job):
    """Its wrong term is c3 (10 - M)³, which shrinks as the magnitude grows."""
    path = job([YOUNGS], source=point(mags=(8, 8.5)), **SETTINGS)
    assert [each.severity for each in known_errors(path, rehearse=False)] == ["warning"]


@pytest.mark.parametrize(
    ("options", "is_ignored"),
    [('faba_taper_model = "SFunc"\na = -1\nb = 100', False), ("sigma_mu_epsilom = 1", True)],
)
def test_an_option_that_a_class_hands_to_its_taper_is_not_called_ignored(job, options, is_ignored):
    model = f"[BCHydroESHM20SInter]\n{options}"
    sites = site_model("lon,lat,vs30,xvf\n-90.2,35,800,-50\n")
    found = check_job(job([model], **sites), rehearse=False)
    if RELEASE < (3, 25) and is_ignored:  # its taper refuses what later ones ignore
        assert found.code.tolist() == ["bad-branch"]
    else:
        assert found.remedy.tolist() == ["Did you mean sigma_mu_epsilon?"] * is_ignored
