"""What stands between a paper and a job's motions: this package's own methods, and site terms."""

from collections import defaultdict
from collections.abc import Iterator

from ..core.options import show
from ..core.relation import Relation
from ..engine.gsim_assumptions import is_extended
from ..engine.layers import Layer, relation_name
from ..engine.wrapper_effects import site_terms
from ..simulation_inputs.provenance import what_changes
from ..words import listed
from .applying import rule
from .branch_notes import for_reader, sentences_of
from .codes import Input, declare
from .finding import Finding
from .study import GsimBranch, Study

Findings = Iterator[Finding]

OUR_METHOD = declare(
    "our-method",
    "Ground-motion models",
    information="an option brings in a method of ours, not the paper's",
    needs=Input.SETTINGS,
    first_page=True,
)
SIMULATED_TABLE = declare(
    "simulated-table",
    "Ground-motion models",
    information="this package simulated or adjusted a table's motions",
    needs=Input.SETTINGS,
    first_page=True,
)
SITE_TERM_ADDED = declare(
    "site-term-added",
    "Site conditions",
    information="a wrapper's site term takes a model's motions from rock to each site",
    needs=Input.SETTINGS,
    first_page=True,
)
#: What our method does to some models' motions, by its option or by that and its value.
WHAT_IT_DOES: dict[object, str] = {
    "site": "are taken to the site's Vs30",
    ("site", "hard_rock"): "are taken to hard rock",
    "spectrum": "are extended beyond the published periods",
    "stage": "are blended with distance",
}
#: What the engine's names for site terms stand for.
SITE_TERMS = {
    "ceus2020_site_term": "the NGA-East site model (Stewart et al. 2020, Hashash et al. 2020)"
}


def _uses(study: Study) -> list[tuple[GsimBranch, Layer]]:
    active = (each for each in study.gsim_sets if not study.is_idle(each.region))
    return [use for each in active for use in each.uses]


def _extended(study: Study, branch: GsimBranch) -> list[str]:
    vs30 = study.vs30 if len(study.vs30) else 0
    weighted = filter(branch.weight, study.imts)
    return [imt for imt in weighted if is_extended(branch.layer, imt, vs30).any()]


@rule(OUR_METHOD)
def our_options(study: Study) -> Findings:
    """Each option's value that is a method of ours, with the sentences that give its effect."""
    found: dict[tuple[str, str], dict[str, list[Layer]]] = defaultdict(lambda: defaultdict(list))
    extended = set()
    for branch, core in _uses(study):
        if isinstance(gsim := core.origin.gsim, Relation):
            extended |= set(beyond := _extended(study, branch))
            # An extended spectrum has no effect on the paper's own periods.
            for option in (x for x in gsim.OPTIONS if x.name != "spectrum" or beyond):
                if words := option.ours.get(value := gsim.options[option.name]):
                    for sentence in sentences_of(words):
                        found[option.name, show(value)][sentence].append(core.origin)
    for (name, value), sentences in found.items():
        cores = [core for own in sentences.values() for core in own]
        before = listed(relation_name(core.gsim) for core in cores)
        parts = [f"In {before}, {name} = {value} is this package's method, not the paper's."]
        imts = [imt for imt in study.imts if imt in extended] if name == "spectrum" else None
        parts += [f"It acts on {listed(imts)}."] if imts else []
        for sentence, own in sentences.items():
            names = listed(relation_name(core.gsim) for core in own)
            parts.append(f"In {names}: " * (names != before) + sentence)
            before = names
        does = WHAT_IT_DOES.get((name, value.strip('"'))) or WHAT_IT_DOES.get(name, "are changed")
        reader = (
            f"The motions of {for_reader(cores)} {does}{f', to {listed(imts)},' if imts else ''} "
            "by this software's own method, which is not in the papers."
        )
        if name == "site" and value.startswith('"vs30'):
            reader += " On soil it does not replace a site-response analysis."
        remedy = "Allow for its error, and cite it as this package's."
        yield OUR_METHOD(study.name, " ".join(parts), remedy, reader=reader, imts=imts)


@rule(SIMULATED_TABLE)
def our_tables(study: Study) -> Findings:
    by_host: dict[str, dict[str, Layer]] = defaultdict(dict)
    for _, core in _uses(study):
        if core.simulation:
            host = core.origin.name if core.host else getattr(core.simulation, "relation", "")
            by_host[host][study.shown([*core.spec.files(), core.gsim.filename][0])] = core
    for host, tables in by_host.items():
        how = "come from this package's stochastic simulation, and from no published model"
        reader = "Some motions come from this software's simulation, and from no published model."
        if host:
            how = (
                f"are those of {host}, host-to-target adjusted by this package: its medians are "
                "multiplied by the ratio of two simulated spectra"
            )
            reader = (
                f"The motions of {for_reader(core.origin for core in tables.values())} are "
                "host-to-target adjusted by this software, with the ratio of two simulated spectra."
            )
        changes = (
            f" {name} changes {words}."
            for name, core in tables.items()
            if host and (words := what_changes(core.simulation))
        )
        problem = f"The motions in {listed(tables)} {how}.{''.join(changes)}"
        remedy = "Check the simulation's inputs, which a report gives."
        if host and any(not core.simulation for _, core in _uses(study)):
            reader = f"In some branches, {reader[0].lower()}{reader[1:]}"
        yield SIMULATED_TABLE(study.name, problem, remedy, reader=reader)


@rule(SITE_TERM_ADDED)
def added_site_terms(study: Study) -> Findings:
    """A wrapper's site term would otherwise show only as an option of its branch."""
    under: dict[tuple[str, float], list[Layer]] = defaultdict(list)
    others = ""
    for branch, core in _uses(study):
        for term in (terms := site_terms(branch.layer)):
            under[term.name, term.rock or 0].append(core)
        if not terms:
            others = (
                " Some branches do not use this site term, so on softer sites part of the "
                "difference between branches comes from their site terms."
            )
    for (name, rock), cores in under.items():
        route = f"from rock of {rock:,g} m/s to each site"
        known = f", {SITE_TERMS[name]}," if name in SITE_TERMS else ""
        models = listed(relation_name(core.gsim) for core in cores)
        yield SITE_TERM_ADDED(
            study.name,
            f"The engine's {name}{known} takes the motions of {models} {route}.{others}",
            "Check that this site term suits the sites.",
            reader=f"The motions of {for_reader(cores)} are taken {route} by "
            f"{SITE_TERMS.get(name, 'a separate site model')}.{others}",
        )
