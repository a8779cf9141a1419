"""Which verification tables a report runs."""

import itertools
import json

import pytest

import oq_ena_gsims as ours
from oq_ena_gsims.core.relation import base_class
from oq_ena_gsims.verification.cases import bearing_on, of_classes
from oq_ena_gsims.verification.tables import tables_folder, verify, verify_in_use

from ..support import CLASSES, option_sets


def settings(case):
    return set(CLASSES[case.name](**case.options).options.items())


def test_a_model_with_a_table_of_its_own_runs_just_that():
    found = verify_in_use([ours.ENA_Campbell2003USGS2002(), ours.ENA_Campbell2003USGS2002()])
    assert list(found.table) == [
        "campbell_2003/usgs2002_MEAN.csv",
        "campbell_2003/usgs2002_TOTAL_STDDEV.csv",
    ]
    whole = verify(names=["ENA_Campbell2003"])
    assert found.equals(whole[whole.table.isin(found.table)].reset_index(drop=True))


@pytest.mark.parametrize("name", ["ENA_Campbell2003", "WNA_AbrahamsonSilva1997"])
def test_no_fewer_tables_have_every_value_in_use(name):
    every = [settings(case) for case in of_classes(tables_folder(), [name])]
    for options in option_sets(CLASSES[name]):
        gsim = CLASSES[name](**options)
        wanted, chosen = set(gsim.options.items()), bearing_on(tables_folder(), [gsim])
        assert wanted <= set().union(*map(settings, chosen))
        fewer = itertools.combinations(every, len(chosen) - 1)
        assert not any(wanted <= set().union(*some) for some in fewer)


def test_every_named_variant_is_covered_in_one_call():
    gsims = [cls() for cls in ours.relations().values()]
    chosen = bearing_on(tables_folder(), gsims)
    for gsim in gsims:
        own = [settings(case) for case in chosen if case.name == base_class(type(gsim)).__name__]
        assert set(gsim.options.items()) <= set().union(*own)


def test_a_number_without_a_table_takes_the_nearest_whose_term_acts():
    [case] = bearing_on(tables_folder(), [ours.ENA_AtkinsonBoore2006(stress_bars=150)])
    assert case.options == {"stress_bars": 200}  # at 140 bars there is no stress term


def test_a_value_whose_table_is_missing_is_not_passed_over(tmp_path):
    (tmp_path / "campbell").mkdir()
    case = {"gsim": "ENA_Campbell2003", "options": {}, "files": ["default_MEAN.csv"]}
    (tmp_path / "campbell/index.json").write_text(json.dumps({"origin": "", "cases": [case]}))
    with pytest.raises(ValueError, match='no table with site = "bc"'):
        bearing_on(tmp_path, [ours.ENA_Campbell2003(site="bc")])
