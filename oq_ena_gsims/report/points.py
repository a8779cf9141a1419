"""The points to note: what a reviewer should not have to look for, beside the findings."""

import re
from collections.abc import Iterator

from ..core.options import show
from ..core.relation import Relation
from ..engine.gsim_assumptions import is_extended, stated_range
from ..engine.wrapper_effects import site_terms
from ..plots.hazard import has_spectrum
from ..simulation_inputs.provenance import what_changes
from ..words import listed
from .gsim_section import Used
from .inputs_section import unknown_in_tree
from .job_numbers import Numbers
from .share_tables import worst_share
from .site_section import NO_BRANCHES, NO_SPECTRUM

#: A share of the design hazard outside the models' ranges that is pointed out.
NOTABLE = 0.05
#: What the engine's names for site terms stand for.
SITE_TERMS = {
    "ceus2020_site_term": " (the NGA-East site model: Stewart et al. 2020, Hashash et al. 2020)",
}
#: The parts of a report that need each table of `results`.
PARTS = {
    "disaggregation": "the controlling earthquakes",
    "source_shares": "the hazard by source",
    "source_curves": "the hazard by source",
    "outside_ranges": "the shares outside the stated ranges",
}


def points_to_note(numbers: Numbers, models: list[Used]) -> list[str]:
    failed = (
        f"{each.name} FAILED {len(each.failures)} of its verification tables."
        for each in models
        if each.failures
    )
    notes = (note for table in numbers.tables.values() for note in table.attrs.get("notes", ()))
    points = [*failed, *_of_sites(numbers), *_our_options(numbers, models), *_our_tables(models)]
    points += _site_terms(models)
    return list(dict.fromkeys([*points, *notes, *_missing(numbers, models)]))


def _of_sites(numbers: Numbers) -> Iterator[str]:
    for site, name in numbers.names.items():
        own = numbers.at("uniform_hazard", site)
        if not numbers.has_hazard(site):
            yield f"{name}: the hazard is zero at every level."
        elif len(beyond := own[own["mark"].isin(["above", "below"])]):
            has_mean = "mean" in set(beyond["statistic"])
            yield (
                f"{name}: some {'design motions' if has_mean else 'fractiles'} of "
                f"{listed(beyond['imt'])} are beyond the job's levels, and so have no value"
                f"{' and no disaggregation' * has_mean}."
                + " Run the job with higher levels."
                * ("above" in set(beyond["mark"]))
            )
        if "outside_ranges" in numbers.tables:
            share, words = worst_share(numbers, site)
            if share >= NOTABLE:
                yield (
                    f"{name}: the ground-motion models are extrapolated beyond their stated ranges "
                    f"for a share of the design hazard that reaches {words}."
                )


def _our_options(numbers: Numbers, models: list[Used]) -> Iterator[str]:
    """Each option's value that is a method of ours, with the sentences that give its effect."""
    found: dict[tuple[str, str], dict[str, list[str]]] = {}
    vs30 = numbers.job.sites(list(numbers.names))["vs30"].to_numpy()
    for each in models:
        for gsim, outer in ((x.gsim, y) for x, y in each.uses if isinstance(x.gsim, Relation)):
            is_beyond = any(is_extended(outer, imt, vs30).any() for imt in numbers.extended())
            # An extended spectrum has no effect on the paper's own periods.
            for option in (x for x in gsim.OPTIONS if x.name != "spectrum" or is_beyond):
                if words := option.ours.get(value := gsim.options[option.name]):
                    said = found.setdefault((option.name, show(value)), {})
                    for sentence in re.split(r"(?<=\.) (?=[A-Z])", words):
                        said.setdefault(sentence, []).append(each.name)
    for (name, value), sentences in found.items():
        names = [x for own in sentences.values() for x in own]
        parts = [f"In {listed(names)}, {name} = {value} is this package's method, not the paper's."]
        if name == "spectrum":
            parts.append(f"It acts on {listed(numbers.extended())}.")
        before = set(names)
        for sentence, own in sentences.items():
            parts.append(f"In {listed(own)}: " * (set(own) != before) + sentence)
            before = set(own)
        yield " ".join(parts)


def _our_tables(models: list[Used]) -> Iterator[str]:
    by_host: dict[str, list[Used]] = {}
    for each in models:
        if (core := each.cores[0]).simulation:
            host = core.origin.name if core.host else getattr(core.simulation, "relation", "")
            by_host.setdefault(host, []).append(each)
    for host, tables in by_host.items():
        how = (
            f"are those of {host}, host-to-target adjusted by this package: its medians are "
            "multiplied by the ratio of two simulated spectra"
            if host
            else "come from this package's stochastic simulation, and from no published model"
        )
        changes = (
            f" {each.name} changes {words}."
            for each in tables
            if host and (words := what_changes(each.cores[0].simulation))
        )
        yield (
            f"The motions in {listed(each.name for each in tables)} {how}.{''.join(changes)} "
            "The section on ground-motion models gives the inputs."
        )


def _site_terms(models: list[Used]) -> Iterator[str]:
    """A wrapper's site term, which would otherwise show only as an option of its branch."""
    under: dict[tuple[str, float], list[str]] = {}
    has_others = False
    for each in models:
        for _, outer in each.direct_uses:
            terms = site_terms(outer)
            has_others |= not terms
            for term in terms:
                under.setdefault((term.name, term.rock or 0), []).append(each.name)
    for (name, rock), names in under.items():
        yield (
            f"The engine's {name}{SITE_TERMS.get(name, '')} takes the motions of {listed(names)} "
            f"from rock of {rock:,g} m/s to each site."
            + " Some branches do not use this site term, so on softer sites part of the difference "
            "between branches comes from their site terms." * has_others
        )


def _missing(numbers: Numbers, models: list[Used]) -> Iterator[str]:
    """What cannot be given, and why."""
    parts: dict[str, list[str]] = {}
    for name, words in PARTS.items():
        if name in numbers.gaps:
            parts.setdefault(numbers.gaps[name], []).append(words)
    if not has_spectrum(numbers.tables["uniform_hazard"]):
        parts[NO_SPECTRUM] = ["figures of the spectra"]
    if not numbers.tables["sensitivity"]["imt"].isin(numbers.key_measures).any():
        parts[NO_BRANCHES] = ["the sensitivity to branches"]
    if "one-realization" in set(numbers.tables["hazard_curves"]["rule"]):
        parts["the logic trees have one realization"] = ["fractiles"]
    unstated = [x.name for x in models if x.is_direct and not all(map(stated_range, x.cores))]
    if unstated and "outside_ranges" in numbers.tables:
        parts["the engine's classes state no range"] = [
            f"the share outside the range of {listed(unstated)}"
        ]
    for reason, lacking in parts.items():
        yield f"This report cannot give {listed(lacking)}: {reason}."
    for tree in numbers.studies:
        yield from filter(None, (unknown_in_tree(tree, each) for each in tree.model_sets))
    if collapsed := ", ".join(numbers.job.settings.collapse_gsim_logic_tree):
        yield f"The job collapsed {collapsed}: the fractiles leave that uncertainty out."
