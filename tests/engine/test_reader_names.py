"""What a reader calls a ground-motion model."""

import re

import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import relations
from oq_ena_gsims.engine.gsim_spec import GsimSpec, load
from oq_ena_gsims.engine.reader_names import citation, reader_names, relation_key


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ENA_ToroEtAl1997USGS2002", "Toro et al. 1997"),
        ("CSZ_AtkinsonBoore2003SSlab", "Atkinson and Boore 2003, intraslab"),
        ("WNA_SadighEtAl1997Vertical", "Sadigh et al. 1997, vertical"),
        ("AkkarEtAlRjb2014", "Akkar et al. 2014"),
        ("McVerry2006Asc", "McVerry 2006"),
        ("NGAEastUSGSSammons1", "NGA-East USGS Sammons 1"),
    ],
)
def test_authors_and_year(name, words):
    assert citation(name) == words


def test_just_what_differs_is_said():
    texts = [
        '[ENA_AtkinsonBoore2006]\nsite = "bc"',
        '[ENA_AtkinsonBoore2006]\nsite = "bc"\nstress_bars = 200',
        "Campbell2003",
        "[ModifiableGMPE]\ngmpe.Campbell2003 = {}\nset_scale_median_scalar.scaling_factor = 1.2",
        "ENA_ToroEtAl1997",
        "ENA_ToroEtAl1997",
    ]
    assert reader_names([GsimSpec.parse(text).build() for text in texts]) == [
        "Atkinson and Boore 2006, 140 bars",
        "Atkinson and Boore 2006, 200 bars",
        "Campbell 2003",
        "Campbell 2003, median times 1.2",
        "Toro et al. 1997 (1)",
        "Toro et al. 1997 (2)",
    ]


def test_every_value_of_every_option_has_words_of_its_own():
    for name, cls in relations().items():
        for option in () if cls.FIXED else cls.OPTIONS:
            given = {"magnitude": "mLg"} if option.name == "conversion" else {}
            gsims = []
            for value in option.values:
                try:
                    gsims.append(
                        load(name, given | ({} if value is None else {option.name: value}))
                    )
                except ValueError:  # it needs another option
                    continue
            assert not re.search(r"[_={}]|\(\d\)|EtAl", " ".join(reader_names(gsims))), option.name


def test_a_relation_is_one_in_every_set_of_the_2008_tree():
    trees = [lt.ready(f"east-2008-{x}") for x in ("faults", "background-ab87", "background-j96")]
    gsims = [branch.gsim() for tree in trees for branch in tree.branches]
    assert (
        len(set(map(relation_key, gsims))) == len(set(reader_names(gsims, by_relation=True))) == 8
    )
    theirs = [f"SilvaEtAl2002{x}NSHMP2008" for x in ("Mw", "MblgAB1987", "MblgJ1996")]
    assert len({relation_key(load(name)) for name in theirs}) == 1
