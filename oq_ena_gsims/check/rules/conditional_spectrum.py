"""Rules for the conditional spectrum that the engine computes after a classical job."""

from collections.abc import Iterator

import numpy as np

from ...engine.hazard_curves import motions
from ...engine.start import engine_version, release_of
from ...findings import Finding, Input, Study, declare, rule
from ...results.datastore.conditional_spectra import conditional_means
from ...usgs_2008.source_ids import true_sites

#: How far from the uniform hazard motion the spectrum may be at its own period, as a fraction.
TOLERANCE = 0.1
#: From this release the engine numbers source groups in one way for the spectra, and in another
#: for their weights.
RENUMBERS = (3, 25)
OURS = "use results.conditional_spectrum on the finished job."

SPECTRUM_WRONG = declare(
    "conditional-spectrum-wrong",
    "Hazard curves and disaggregation",
    error="the engine's conditional spectrum misses the hazard, as with clusters or a job from "
    "`usgs-job`",
    needs=Input.SETTINGS,
    reader="The engine's own conditional spectrum is wrong. The hazard is not affected.",
)


def _known_cause(study: Study) -> str:
    """The engine weights each rupture by -ln(1 - its own probability), whatever its group."""
    if study.has_dependent_sources and study.has_clusters:
        return (
            "It ignores a cluster's rate, and gives an infinite weight to a rupture that is "
            "certain within its cluster: every period is then 0, infinite or not a number."
        )
    if study.has_dependent_sources:
        return "It ignores the weights of sources that exclude each other."
    if true_sites(study.source_ids) and release_of(study.engine or engine_version()) >= RENUMBERS:
        return "With this job's two source models, it gives each region the weights of another."
    return ""


@rule(SPECTRUM_WRONG)
def conditional_spectrum(study: Study) -> Iterator[Finding]:
    if "conditional_spectrum" in study.settings.postproc_func and (cause := _known_cause(study)):
        yield SPECTRUM_WRONG(
            study.place("postproc_func"),
            f"The engine's conditional spectrum is wrong for this job. {cause}",
            f"Remove postproc_func, and {OURS}",
            engine_says="conditional_spectrum|cond_spectra",
        )


@rule(SPECTRUM_WRONG, needs=Input.FINISHED)
def conditional_spectrum_at_its_own_period(study: Study) -> Iterator[Finding]:
    """There it has to be the uniform hazard motion."""
    job = study.finished
    if _known_cause(study) or (means := conditional_means(job)) is None or job.is_amplified:
        return
    imt, poes = job.settings.imt_ref, np.array(job.settings.poes)
    curves = job.read("hcurves-stats", range(len(means)))[:, 0]
    m = job.imts.index(imt)
    uniform, conditional = motions(curves, job.levels, poes)[0][:, m], means[..., m]
    errors = np.where(np.isnan(uniform), 0, np.nan_to_num(abs(conditional / uniform - 1), nan=1))
    if errors.max() > TOLERANCE:
        at = np.unravel_index(errors.argmax(), errors.shape)
        problem = (
            f"The engine's conditional spectrum is {conditional[at]:.3g} g at {imt}, where it has "
            f"to be the uniform hazard motion, {uniform[at]:.3g} g. The cause is not known."
        )
        yield SPECTRUM_WRONG(study.place("postproc_func"), problem, f"Try closer levels, or {OURS}")
