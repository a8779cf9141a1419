"""Settings that a job gives, and that no step of its calculation uses.

Each setting in `STEPS` belongs to one step, such as the drawing of ground-motion fields. A test
runs each calculation mode with and without all those that it is said not to use, and sees that no
result moves. Nothing is claimed of a setting that is not listed.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...findings import Finding, Input, Study, declare, rule
from ...words import listed
from ..job import ini

TOPIC = "Does it do what it says?"

SETTING_UNUSED = declare(
    "setting-unused",
    TOPIC,
    warning="the job asks for something in a setting that its calculation never uses",
    information="such a setting asks for nothing that the job lacks",
    needs=Input.SETTINGS,
    reader="Some of the job's settings had no effect, so it did not do all that it says.",
)


class Step(NamedTuple):
    #: Whether a job with these settings, as the engine's OqParam, has the step.
    is_taken: Callable[[Any], Any]
    #: Completes "It is only for".
    purpose: str
    remedy: str
    #: Those that ask for something, and those that only say how the step is to be done.
    asking: tuple[str, ...]
    harmless: tuple[str, ...] = ()


def _is(oq: Any, *kinds: str) -> bool:
    return oq.calculation_mode.startswith(kinds)


def _draws_fields(oq: Any) -> bool:
    return _is(oq, "scenario", "event_based", "ebrisk")


def _has_shakemap(oq: Any) -> bool:
    return bool(oq.shakemap_id or oq.shakemap_uri or "shakemap" in oq.inputs)


def _has_rupture(oq: Any) -> bool:
    return bool(oq.rupture_dict or "rupture_model" in oq.inputs)


def _has_losses(oq: Any) -> bool:
    """A job that reads an exposure may also hand its settings on to a later one."""
    return bool(oq.job_type == "risk" or "exposure" in oq.inputs or oq.risk_files)


def _has_other_poes(oq: Any) -> bool:
    """Other than those that the engine takes from `return_periods`."""
    own = -np.expm1(-(oq.investigation_time or 0) / np.array(oq.return_periods, float))
    return bool(len(oq.poes)) and not (
        len(own) == len(oq.poes) and np.allclose(own, oq.poes, atol=0)
    )


STEPS = (
    Step(
        _has_shakemap,
        "fields that are drawn from a ShakeMap",
        "For fields that are correlated from site to site, set ground_motion_correlation_model = "
        "JB2009, with its ground_motion_correlation_params, in a scenario or event-based job.",
        ("spatial_correlation",),
    ),
    Step(
        _draws_fields,
        "the ground-motion fields of a scenario or event-based job",
        "Remove it, or change calculation_mode.",
        (
            *("ground_motion_correlation_model", "ground_motion_correlation_params"),
            *("cross_correlation", "minimum_intensity", "hazard_curves_from_gmfs"),
            *("number_of_ground_motion_fields", "ses_per_logic_tree_path", "rupture_model_file"),
            *("extreme_gmv", "mea_tau_phi", "compare_with_classical", "secondary_perils"),
        ),
        ("ground_motion_fields", "ses_seed"),
    ),
    Step(
        lambda oq: _has_shakemap(oq) or oq.cross_correlation not in ("yes", "no", "full"),
        "a ShakeMap, when it is yes, no or full",
        "Name a model, such as cross_correlation = GodaAtkinson2009.",
        ("cross_correlation",),
    ),
    Step(
        lambda oq: oq.ground_motion_correlation_model or "station_data" in oq.inputs,
        "a ground_motion_correlation_model, and the job has none",
        "Set ground_motion_correlation_model, or remove it.",
        ("ground_motion_correlation_params",),
    ),
    Step(
        lambda oq: "station_data" in oq.inputs,
        "fields that are conditioned on recordings, and the job has no station_data_file",
        "Name the file of recordings, or remove it.",
        (),
        ("maximum_distance_stations",),
    ),
    Step(
        lambda _: False,  # nothing is said of a job that has a post-processor
        "a conditional spectrum, and the job has no postproc_func",
        "Remove it: oq-ena design gives a conditional spectrum from the finished job.",
        ("imt_ref",),
    ),
    Step(
        lambda oq: _is(oq, "scenario") or _has_rupture(oq) or "gmfs" in oq.inputs,
        "a scenario",
        "For more events, raise ses_per_logic_tree_path.",
        ("number_of_ground_motion_fields",),
    ),
    Step(
        lambda oq: not _is(oq, "scenario") or "source_model_logic_tree" in oq.inputs,
        "a job with a source model, and a scenario has one rupture",
        "Remove it, or change calculation_mode. For more fields, raise "
        "number_of_ground_motion_fields.",
        ("ses_per_logic_tree_path",),
        ("width_of_mfd_bin", "area_source_discretization"),
    ),
    Step(
        lambda oq: not _draws_fields(oq) or oq.compare_with_classical,
        "a classical or disaggregation job",
        "Remove it, or change calculation_mode.",
        ("disagg_by_src", "use_rates"),
        ("pointsource_distance", "ps_grid_spacing"),
    ),
    Step(
        lambda oq: not _draws_fields(oq) or oq.hazard_curves_from_gmfs or oq.job_type == "risk",
        "hazard curves, which this job does not compute",
        "In an event-based job, set hazard_curves_from_gmfs = true. Otherwise remove it.",
        ("poes", "hazard_maps", "uniform_hazard_spectra", "quantiles"),
    ),
    Step(
        lambda oq: _is(oq, "disaggregation"),
        "the engine's own disaggregation",
        "Remove it, or set calculation_mode = disaggregation. oq-ena report disaggregates a "
        "classical job too.",
        ("poes_disagg", "disagg_outputs", "epsilon_star", "num_rlzs_disagg", "rlz_index"),
        (
            *("mag_bin_width", "distance_bin_width", "coordinate_bin_width"),
            *("num_epsilon_bins", "disagg_bin_edges"),
        ),
    ),
    Step(
        _has_losses,
        "losses and damage",
        "Remove it.",
        ("conditional_loss_poes", "risk_investigation_time"),
        ("asset_correlation", "master_seed"),
    ),
    Step(
        lambda oq: _has_losses(oq) or not _has_other_poes(oq),
        "losses, or for design motions where a job has no poes",
        "Give either return_periods or poes.",
        ("return_periods",),
    ),
    Step(
        lambda oq: "amplification" in oq.inputs,
        "amplification, and the job has no amplification_csv",
        "Name the file of amplification factors, or remove it.",
        ("amplification_method",),
    ),
    Step(
        lambda oq: oq.number_of_logic_tree_samples,
        "a sampled logic tree, and this one is enumerated",
        "Set number_of_logic_tree_samples, or remove it.",
        (),
        ("sampling_method", "random_seed"),
    ),
)


def unused(settings: Any, given: Any) -> Iterator[tuple[Step, list[str]]]:
    """The steps that a job does not take, each with those of its settings that are `given`."""
    known = _draws_fields(settings) or _is(settings, "classical", "disaggregation")
    # A post-processor, or a job's parent, may use anything.
    has_postproc = settings.postproc_func != ini.default("postproc_func")
    if not known or has_postproc or settings.hazard_calculation_id:
        return
    left = set(given) | {f"{key}_file" for key in settings.inputs}

    for step in STEPS:
        if not step.is_taken(settings) and (
            keys := [x for x in step.asking + step.harmless if ini.as_written(x, left) in left]
        ):
            left -= {ini.as_written(key, left) for key in keys}
            yield step, keys


def _asks(settings: Any, step: Step, key: str) -> bool:
    """Whether a setting's value asks for something that the job then lacks."""
    value = getattr(settings, key, "a file")
    if key == "spatial_correlation":
        is_correlated = (
            settings.ground_motion_correlation_model or "station_data" in settings.inputs
        )
        return (value != "no") != bool(is_correlated)
    if key == "cross_correlation":
        return bool(value != "no")
    return key in step.asking and bool(np.size(value)) and str(value) != str(ini.default(key))


@rule(SETTING_UNUSED)
def unused_settings(study: Study) -> Iterator[Finding]:
    if getattr(study, "needs_parent", False):
        return
    for step, keys in unused(study.settings, study.given):
        asking = [key for key in keys if _asks(study.settings, step, key)]
        names = [ini.as_written(key, study.given) for key in asking or keys]
        verb, pronoun = ("do", "They are") if len(names) > 1 else ("does", "It is")
        problem = (
            f"{listed(names)} {verb} nothing in this {study.mode} job. {pronoun} only for "
            f"{step.purpose}."
        )
        remedy = step.remedy if asking else "Remove it, or leave it for another job."
        if len(names) > 1:
            remedy = remedy.replace("emove it", "emove them").replace("leave it", "leave them")
        severity = "warning" if asking else "information"
        yield SETTING_UNUSED(study.place(names[0]), problem, remedy, severity=severity)
