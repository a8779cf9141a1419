"""The engine's errors that no sum can see, with the releases that have them.

Either our own sum follows the engine in them, or the job stores too little to make it. For each
row, a test runs a job and fails if the installed engine does other than the row says.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from ...engine.gsim_spec import MIXTURE
from ...engine.installed import NEWEST, OLDEST, release_of
from ...engine.start import engine_version
from ...findings import Input, Study, declare, rule
from ...findings.codes import Code
from ...results.datastore.ruptures import has_ruptures
from ..job.source_tree import has_source_files
from ..job.sources import model_files
from .common import TOPIC, Findings, changed_since, some

_LATER = "the engine is a later one, which we have not measured"
CLUSTERS_DISAGGREGATED = declare(
    "clusters-disaggregated",
    TOPIC,
    error="a disaggregation job has clustered sources, which engines 3.23 to 3.26 get wrong",
    warning=_LATER,
    needs=Input.SETTINGS,
    replaces=("bins-sum", "bins-misfiled"),
    reader="The engine's own disaggregation of clustered earthquakes is wrong. The one in this "
    "report is computed separately.",
)
ENGINE_ERROR = declare(
    "engine-error",
    TOPIC,
    error="the job meets a known error of this engine that no sum can see, such as an ignored "
    "`grp_probability`",
    warning=_LATER,
    needs=Input.SETTINGS,
    reader="The job meets a known error of the engine, so its hazard is wrong.",
)


class KnownError(NamedTuple):
    name: str
    #: The first and last releases that are known to have it.
    releases: tuple[tuple[int, int], tuple[int, int]]
    #: What in a job meets it, as the subject of a sentence, or "" if nothing does.
    met_by: Callable[[Study], str]
    #: What the engine then does, after "engine 3.25.1".
    effect: str
    remedy: str
    setting: str
    code: Code = ENGINE_ERROR
    engine_says: str | None = None


def _groups(study: Study, word: bytes, test: Callable[[dict[str, str]], bool]) -> str:
    """The source groups whose attributes pass a test. Only files that have the word are parsed."""
    if Input.SOURCE_FILES not in study.has or not (
        has_source_files(study.settings) and study.sources
    ):
        return ""
    files, found = [Path(name) for name in model_files(study.settings)[0]], []
    for file in files if not changed_since(study, files) else ():
        for _, node in ElementTree.iterparse(file) if word in file.read_bytes() else ():
            if node.tag.endswith("}sourceGroup") and len(node) and test(node.attrib):
                found.append(f"{node[0].get('id')} (in {file.name})")
            elif node.tag.endswith("Source"):
                del node[:]
    return f"The job has the group of {some('source', found)}" if found else ""


def _clusters_disaggregated(study: Study) -> str:
    return "The job has clustered sources" * (study.mode == "disaggregation" and study.has_clusters)


def _probability_of_group(study: Study) -> str:
    def test(group: dict[str, str]) -> bool:
        is_exclusive = "mutex" in (group.get("src_interdep"), group.get("rup_interdep"))
        return not is_exclusive and float(group.get("grp_probability", 1)) < 0.999

    found = "" if study.draws_motions else _groups(study, b"grp_probability", test)
    return found and f"{found}, which has a grp_probability but is not mutually exclusive"


def _has_labels(study: Study) -> bool:
    return bool(getattr(study.settings, "site_labels", None)) and not study.draws_motions


def _labels_and_dependence(study: Study) -> str:
    """With ruptures, the sum over them measures it."""
    if study.finished and study.finished.is_classical and has_ruptures(study.finished):
        return ""
    is_met = _has_labels(study) and study.has_dependent_sources
    return "The job has site_labels and clustered or mutually exclusive sources" * is_met


def _labels_and_mixture(study: Study) -> str:
    labelled = (each for each in study.gsim_sets if getattr(each, "tree", 0))
    is_met = any(hasattr(b.gsim, MIXTURE) for each in labelled for b in each.branches)
    return "A logic tree of site_labels has a mixture_model" * (_has_labels(study) and is_met)


_SOURCES = "source_model_logic_tree_file"
_NO_LABELS = "Run a job for each label, without site_labels."
KNOWN_ERRORS = (
    KnownError(
        "clusters-disaggregated",
        (OLDEST, (3, 26)),
        _clusters_disaggregated,
        "cannot disaggregate them: it ignores the cluster's rate, so its bins do not add up to the "
        "hazard, or else it stops",
        "Run it as a classical job, and take the disaggregation from oq-ena report.",
        "calculation_mode",
        CLUSTERS_DISAGGREGATED,
        "Disaggregation with mutex ruptures",
    ),
    KnownError(
        "probability-of-group",
        (OLDEST, (3, 26)),
        _probability_of_group,
        "ignores that probability, so the hazard is too high",
        "Put the group in a branch of the source logic tree that has this weight.",
        _SOURCES,
    ),
    KnownError(
        "labels-ignored",
        ((3, 24), (3, 24)),
        lambda study: "The job has site_labels" * _has_labels(study),
        "uses the first ground-motion logic tree at every site, whatever its label",
        _NO_LABELS,
        "site_labels",
    ),
    KnownError(
        "labels-and-dependence",
        ((3, 25), (3, 26)),
        _labels_and_dependence,
        "leaves those out at some labels' sites, and repeats them at others",
        _NO_LABELS,
        "site_labels",
    ),
    KnownError(
        "labels-and-mixture",
        ((3, 25), (3, 26)),
        _labels_and_mixture,
        "drops it, and uses a lognormal distribution",
        _NO_LABELS,
        "site_labels",
    ),
)


@rule(CLUSTERS_DISAGGREGATED)
def clusters_in_disaggregation(study: Study) -> Findings:
    """Before the trial run, whose end it may explain."""
    return _met(study, CLUSTERS_DISAGGREGATED)


@rule(ENGINE_ERROR, after_trial=True)
def known_errors_of_the_engine(study: Study) -> Findings:
    return _met(study, ENGINE_ERROR)


def _met(study: Study, code: Code) -> Findings:
    version = study.engine or engine_version()
    release = release_of(version)
    for known in (each for each in KNOWN_ERRORS if each.code is code):
        first, last = known.releases
        is_known, may_remain = first <= release <= last, last >= NEWEST and release > last
        if (is_known or may_remain) and (subject := known.met_by(study)):
            problem = f"{subject}, and engine {version} {known.effect}."
            if may_remain:
                problem = (
                    f"{subject}. Engine {last[0]}.{last[1]} {known.effect}. Engine {version} has "
                    "not been measured."
                )
            place, severity = study.place(known.setting), "error" if is_known else "warning"
            yield code(
                place, problem, known.remedy, severity=severity, engine_says=known.engine_says
            )
