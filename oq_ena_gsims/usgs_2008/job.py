"""Write the job: check the site and the choices, and put the files in their folder."""

import os
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .. import logic_trees
from ..engine.imts import period
from ..files.safe_write import write_folder
from . import source_xml, statements
from .choices import JobChoices
from .description import describe, one_line
from .model_files import COMMIT, REACH, REPOSITORY, TRUNCATION, EasternModel, read_model
from .places import abroad, check_place
from .source_xml import YEARS

#: In g. Those from 0.0025 to 7.38 are the USGS's, so that curves are interpolated as its are.
LEVELS = (
    *(0.0002, 0.0004, 0.0008, 0.0014, 0.0025, 0.0045, 0.0075, 0.0113, 0.0169, 0.0253, 0.038, 0.057),
    *(0.0854, 0.128, 0.192, 0.288, 0.432, 0.649, 0.973, 1.46, 2.19, 3.28, 4.92, 7.38, 11.1, 16.6),
)
#: How many levels a job with the extended spectrum has. They are 23 to 30% apart, and
#: reach from over 1e-2 a year where the hazard is least to 3e-6 or less on top of New Madrid.
EXTENDED_LEVELS = 60

_JOB_INI = """\
{header}

[general]
description = {description}
calculation_mode = classical

[site]
# The background sources are true for this site only. For another, run oq-ena usgs-job again.
sites = {lon} {lat}
{about_vs30}
reference_vs30_value = {vs30:g}

[sources]
source_model_logic_tree_file = source_model_logic_tree.xml
rupture_mesh_spacing = 1
width_of_mfd_bin = 0.1

[calculation]
gsim_logic_tree_file = gsim_logic_tree.xml
# To change this, change it in the source files too, and the poes below.
investigation_time = {years:g}
# These three are as the USGS has them. The last averages rates, and not probabilities.
truncation_level = {truncation:g}
maximum_distance = {reach:g}
use_rates = true
intensity_measure_types_and_levels = {{
{levels}}}

[output]
mean = true
# Return periods of 475, 2,475 and 10,000 years.
poes = 0.1 0.02 0.0049875
uniform_hazard_spectra = true
"""


def write_job(
    model: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    lon: float,
    lat: float,
    relations: int = 2008,
    site: str | None = None,
    vs30: float | None = None,
    spectrum: str = "published",
    imts: Sequence[str] = (),
    name: str = "",
) -> Path:
    """Write a classical job for one site, from the USGS's 2008 model of the eastern United States.

    The job is written whole or not at all, and replaces no file that differs from its own.
    It warns of a site that is outside the United States.

    :param model: a clone of https://github.com/usgs/nshm-cous-2008
    :param output: the folder for the job, which is made if need be
    :param lon: the site's longitude, in degrees, from -100 to -65
    :param lat: its latitude, in degrees, from 24.6 to 50
    :param relations: 2008 for the USGS's ground-motion trees, or 2002 for this package's trees of
        the 2002 maps. With those, the job is no USGS product
    :param site: `"bc"` for the B/C boundary at 760 m/s, which is the default, or `"hard_rock"`
    :param vs30: in m/s, from 180 to 3,000, in place of `site`. The USGS has only 760, and 2,000
        for hard rock. Any other takes our site rule, and the job says so
    :param spectrum: `"extended"` adds PGV and periods from 0.01 to 10 s, by our method
    :param imts: the intensity measures, if not PGA and the USGS's six periods from 0.1 to 2 s
    :param name: the site's name, for reports
    :returns: the path of the job's job.ini

    For example, `write_job("nshm-cous-2008", "memphis", lon=-90.05, lat=35.15, vs30=300)`. The
    choices are checked before the model is read:

    >>> write_job("nshm-cous-2008", "memphis", lon=-90.05, lat=35.15, vs30=0.3)
    Traceback (most recent call last):
    ValueError: Vs30 is in m/s, from 180 to 3000, not 0.3
    """
    lon, lat = round(float(lon), 5), round(float(lat), 5)  # as the engine rounds a site
    check_place(lon, lat)
    name = one_line(name)
    choices = JobChoices.checked(relations, site, vs30, spectrum, imts)
    sources = read_model(Path(model))
    write_folder(output, job_files(sources, lon, lat, choices, name))
    if not sources.is_published:
        warnings.warn(f"{model}: {statements.OTHER_FILES}", stacklevel=2)
    if statement := abroad(lon, lat):
        warnings.warn(statement, stacklevel=2)
    return Path(output, "job.ini")


def job_files(
    model: EasternModel, lon: float, lat: float, choices: JobChoices, name: str = ""
) -> dict[str, str]:
    """The job's files, for any place.

    :param model: the USGS's sources
    :param lon: the site's longitude, in degrees
    :param lat: its latitude
    :param choices: the ground-motion trees, site condition and intensity measures
    :param name: the site's name, on one line
    :returns: the text of each file, by its name
    """
    files, alternatives = {"faults.xml": source_xml.faults(model, lon, lat)}, {}
    clusters = source_xml.clusters_in_reach(model, lon, lat)
    for conversion, grid in model.backgrounds.items():
        own = {}
        if clusters:
            own[f"clusters_{conversion}.xml"] = source_xml.clusters(clusters, conversion)
        own[f"background_{conversion}.xml"] = source_xml.background(grid, conversion, lon, lat)
        files |= own
        alternatives[conversion] = ["faults.xml", *own], grid.weight
    files["source_model_logic_tree.xml"] = source_xml.source_tree(alternatives)
    files["gsim_logic_tree.xml"] = logic_trees.to_nrml(*choices.trees)
    files["job.ini"] = _job_ini(name, lon, lat, choices, model.is_published)
    return files


def _job_ini(name: str, lon: float, lat: float, choices: JobChoices, is_published: bool) -> str:
    description = describe(name, lon, lat, choices.ground)
    notes = [
        f"Written by oq-ena usgs-job from {REPOSITORY}.",
        *filter(None, [abroad(lon, lat)]),
        *choices.departures,
        *statements.OF_EVERY_JOB,
    ]
    if choices.relations != 2008:
        description += ". No USGS product: 2002 ground-motion trees"
    elif choices.departures:
        ours = ["site rule"] * (choices.site == "vs30")
        ours += ["extended spectrum"] * (choices.spectrum == "extended")
        description += f". No USGS product: our {' and '.join(ours)}"
    if not is_published:
        description += f". The source files differ from the USGS's at commit {COMMIT}"
        notes.insert(1, statements.OTHER_FILES)
    notes.append(
        f"{statements.CEILING} So motions near the large faults are higher than the USGS's, and "
        "oq-ena report says where that raises a design motion by over 3%."
    )
    return _JOB_INI.format(
        header="\n#\n".join(_comment(note) for note in notes),
        description=description,
        lon=lon,
        lat=lat,
        about_vs30=_comment(
            "The ground-motion models follow this Vs30, in m/s."
            if choices.site == "vs30"
            else "The ground-motion tree fixes the site condition, whatever this says."
        ),
        vs30=choices.vs30,
        years=YEARS,
        truncation=TRUNCATION,
        reach=REACH,
        levels=",\n".join(_levels(imt, choices.spectrum) for imt in choices.imts),
    )


def statements_in(job_inis: Sequence[Path]) -> list[str]:
    """What a user must be told at once of some jobs that have just been written.

    :param job_inis: their job.ini files
    :returns: their edition, and each thing that makes any of them no USGS product
    """
    texts = [path.read_text("utf-8").replace("\n# ", " ") for path in job_inis]
    found = [statements.EDITION]
    for each in (statements.OTHER_TREES, statements.OUR_SITE_RULE, statements.OUR_SPECTRUM):
        if count := sum(each in text for text in texts):
            which = f"For {count} of the {len(texts)} jobs: " * (len(texts) > 1)
            start = "This job is no USGS product. " * (each != statements.OTHER_TREES)
            found.append(which + start + each)
    return found


def _comment(text: str) -> str:
    return textwrap.fill(
        text, 100, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
    )


def _levels(imt: str, spectrum: str) -> str:
    """A line of job.ini. The engine wants as many levels for each intensity measure."""
    if spectrum == "extended":
        T = max(period(imt), 1)
        low, high = (
            (2e-3, 2000) if imt == "PGV" else (1e-4 / T**2, min(20, 50 / T))
        )  # in cm/s, or g
        levels = np.geomspace(low, high, EXTENDED_LEVELS)
    elif period(imt) > 2:  # which some of the 2002 trees give
        levels = np.geomspace(2e-4, 20, len(LEVELS)) * (2 / period(imt)) ** 1.5
    else:
        levels = np.array(LEVELS)
    line = f'"{imt}": [{", ".join(f"{level:.3g}" for level in levels)}]'
    return textwrap.fill(line, 98, initial_indent=" " * 4, subsequent_indent=" " * 8)
