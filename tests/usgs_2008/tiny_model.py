"""A made-up model in the format of the USGS's, small enough to work out by hand.

Its site is at 90 W, 35 N. Everything lies due north of it or runs along that meridian, so that
distances are differences of latitude.
"""

import json

LON, LAT = -90.0, 35.0
KM = 1 / 111.19493  # degrees of latitude
EAST = "Central & Eastern US"

MAGNITUDES = (5.5, 6.0, 6.5)
#: Each node's distance north of the site in km, and its rates. The last is out of reach.
NODES = {
    "AB": {
        11: (0.004, 0.001, 0.0003),
        14: (0.002, 0, 0),
        83: (0.02, 0.006, 0.002),
        1020: (9, 9, 9),
    },
    "J": {11: (0.003, 0.002, 0), 83: (0.03, 0.004, 0)},
}
ZONE_KM, ZONE_RATE = 120, 0.002
ZONE_WEIGHTS = {6.8: 0.1, 7.1: 0.2, 7.3: 0.3, 7.5: 0.4}
#: The near and far ends of the faults, in km north. All are vertical, with the top at 10 km.
SINGLE, NORTH, SOUTH = (40, 60), (45, 65), (25, 45)
#: The rate in each file of clusters, and the one cluster's weight there.
CLUSTER_FILES = {500: (0.002, 0.5), 750: (0.0015, 0.2), 1000: (0.001, 0.1), 1500: (0.0007, 0.2)}
SECTION_MAGNITUDES = {7.0: 0.25, 7.6: 0.75}

_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SINGLE = '<IncrementalMfd floats="false" m="{}" rate="{}" type="SINGLE" weight="1.0"/>'
_FAULT_SCALING = '<SourceProperties ruptureScaling="NSHM_FAULT_WC94_LENGTH"/>'
_UNCERTAIN = """<MagUncertainty>
<Epistemic cutoff="6.5" deltas="[-0.1, 0.0, 0.1]" weights="[0.25, 0.5, 0.25]"/>
<Aleatory count="3" cutoff="6.5" moBalance="true" sigma="0.1"/>
</MagUncertainty>"""
_GR = '<IncrementalMfd a="0.0" b="0.8" dMag="0.1" mMax="7.5" mMin="6.55" type="GR" weight="1.0"/>'
#: Over 1,000 km from the site, so that they add nothing to its hazard. The first dips to the south.
_FAR_FAULTS = """<Source id="1" name="Dipping">
<IncrementalMfd a="2.0" b="1.0" mMax="6.6501" type="GR" weight="0.5"/>
<Geometry depth="4.0" dip="45.0" rake="-90.0" width="14.142136"><Trace>
-75.20000,45.00000,0.00000
-75.00000,45.00000,0.00000
</Trace></Geometry></Source>
<Source id="2" name="R&amp;D &lt;east&gt;">
<IncrementalMfd m="7.0" rate="0.001" type="SINGLE"/>
<Geometry depth="0.0" dip="90.0" rake="0.0" width="5.0"><Trace>
-74.20000,45.00000,0.00000
-74.10000,45.00000,0.00000
</Trace></Geometry></Source>"""


def _point(km):
    return f"{LON},{LAT + km * KM:.6f},0.0"


def _source_set(tag, weight, defaults, settings, body):
    return (
        f'{_HEAD}<{tag} id="-1" name="made up" weight="{weight}">\n<!-- A comment -->\n'
        f"<Settings>\n<DefaultMfds>\n{defaults}\n</DefaultMfds>\n{settings}\n</Settings>\n"
        f"{body}\n</{tag}>\n"
    )


def _grid(weight, default, strike, nodes):
    properties = (
        '<SourceProperties focalMechMap="[STRIKE_SLIP:1.0,NORMAL:0.0,REVERSE:0.0]" '
        'magDepthMap="[10.0::[5.0:1.0]]" maxDepth="22.0" '
        f'ruptureScaling="NSHM_POINT_WC94_LENGTH" strike="{strike}"/>'
    )
    body = "<Nodes>\n" + "\n".join(nodes) + "\n</Nodes>"
    return _source_set("GridSourceSet", weight, default, properties, body)


def _background(key, weight):
    default = (
        f'<IncrementalMfd mags="{list(MAGNITUDES)}" rates="[0,0,0]" type="INCR" weight="1.0"/>'
    )
    nodes = (
        f'<Node rates="{list(r)}" type="INCR">{_point(km)}</Node>' for km, r in NODES[key].items()
    )
    return _grid(weight, default, "NaN", nodes)


def _fault(name, ends, mfds):
    return (
        f'<Source id="-1" name="{name}">\n{mfds}\n'
        '<Geometry depth="10.0" dip="90.0" rake="0.0" width="4.0">\n'
        f"<Trace>\n{_point(ends[0])}\n{_point(ends[1])}\n</Trace>\n</Geometry>\n</Source>"
    )


def _single(weight, rate):
    mfds = f'<IncrementalMfd m="7.4" rate="{rate}" type="SINGLE" weight="0.5"/>'
    body = _fault("New Madrid mid - western", SINGLE, mfds)
    return _source_set("FaultSourceSet", weight, _SINGLE.format(6.5, 0.0), _FAULT_SCALING, body)


def _clusters(years):
    rate, weight = CLUSTER_FILES[years]
    mfds = "\n".join(
        f'<IncrementalMfd m="{m}" type="SINGLE" weight="{w}"/>'
        for m, w in SECTION_MAGNITUDES.items()
    )
    sections = [_fault("North Section", NORTH, mfds)] * (years != 1500)
    sections.append(_fault("South Section", SOUTH, mfds))
    body = f'<Cluster id="-1" name="NMSZ: West Model" weight="{weight}">\n'
    body += "\n".join(sections) + "\n</Cluster>"
    return _source_set("ClusterSourceSet", 1.0, _SINGLE.format(0.0, rate), _FAULT_SCALING, body)


def _weights(ending):
    names = ("AB_06_140BAR", "AB_06_200BAR", "CAMPBELL_03", "FRANKEL_96", "SILVA_02", "TP_05")
    weights = {name + ending: 0.125 if ending else 0.1 for name in names}
    weights |= {"TORO_97_MB": 0.25} if ending else {"SOMERVILLE_01": 0.2, "TORO_97_MW": 0.2}
    models = "\n".join(f'<Model id="{name}" weight="{w}"/>' for name, w in weights.items())
    return (
        f'{_HEAD}<GroundMotionModels>\n<ModelSet maxDistance="1000.0">\n{models}\n</ModelSet>\n'
        "</GroundMotionModels>\n"
    )


def files():
    """The text of each file in the eastern folder."""
    config = {
        "model": {"ruptureVariability": False, "pointSourceType": "FINITE"},
        "hazard": {"exceedanceModel": "NSHM_CEUS_3SIGMA_MAX_INTENSITY", "truncationLevel": 3.0},
    }
    # The second is out of reach, though the near ends of its ruptures are not.
    nodes = [
        f'<Node rate="{ZONE_RATE}" type="SINGLE">{_point(km)}</Node>' for km in (ZONE_KM, 1005)
    ]
    return {
        "config.json": json.dumps(config, indent=2),
        **{f"{folder}/gmm.xml": _weights("") for folder in ("Fault", "Cluster", "Grid")},
        "Grid/mb-AtkinBoore/gmm.xml": _weights("_AB"),
        "Grid/mb-Johnson/gmm.xml": _weights("_J"),
        "Grid/mb-AtkinBoore/CEUS.2007all8.AB.xml": _background("AB", 0.6),
        "Grid/mb-Johnson/CEUS.2007all8.J.xml": _background("J", 0.4),
        **{
            f"Grid/CEUSchar.{10 * m:.0f}.xml": _grid(weight, _SINGLE.format(m, 0.0), 0.0, nodes)
            for m, weight in ZONE_WEIGHTS.items()
        },
        "Fault/NMSZnocl.500yr.5branch.xml": _single(0.4, 0.002),
        "Fault/NMSZnocl.1000yr.5branch.xml": _single(0.1, 0.001),
        "Fault/CEUScm.xml": _source_set(
            "FaultSourceSet",
            1.0,
            _SINGLE.format(6.5, 0.0) + _GR,
            _UNCERTAIN + _FAULT_SCALING,
            _FAR_FAULTS,
        ),
        **{f"Cluster/newmad.{years}.cluster.in.xml": _clusters(years) for years in CLUSTER_FILES},
    }


def write(clone, newline="\n"):
    """Write the model as a clone would hold it, and return that folder."""
    for name, text in files().items():
        path = clone / EAST / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline=newline)
    return clone
