"""Pieces of jobs."""

NRML = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
{}</nrml>"""
SET = """<logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="s{0}"\
 applyToTectonicRegionType="{1}">
{2}</logicTreeBranchSet>"""
BRANCH = """<logicTreeBranch branchID="b{}"><uncertaintyModel>{}</uncertaintyModel>
{}</logicTreeBranch>
"""
DEPTHS = "<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth>"
SHAPE = "<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>"
PLANES = """<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="{}" rake="0"/>
</nodalPlaneDist><hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist>"""
MFD = '<truncGutenbergRichterMFD aValue="{}" bValue="1" minMag="{}" maxMag="{}"/>'
SCENARIO = {
    "calculation_mode": "scenario",
    "source_model_logic_tree_file": None,
    "rupture_model_file": "rupture.xml",
    "investigation_time": None,
    "number_of_ground_motion_fields": 3,
    "sites": "-71.2 48.3",
}
EVENT_BASED = {"calculation_mode": "event_based", "ses_per_logic_tree_path": 5000}
RISK = SCENARIO | {
    "calculation_mode": "scenario_risk",
    "intensity_measure_types_and_levels": None,
    "sites": None,
    "exposure_file": "exposure.xml",
    "structural_vulnerability_file": "vulnerability.xml",
}


def _weights(weight):
    by_measure = weight if isinstance(weight, dict) else {"": weight}
    return "".join(
        f"<uncertaintyWeight{f' imt={imt!r}' * bool(imt)}>{value}</uncertaintyWeight>"
        for imt, value in by_measure.items()
    )


def tree(*trees):
    """Each tree maps regions to models, which are a list or have weights."""
    text = ""
    for name, sets in zip(("Default", "Upland"), trees, strict=False):
        text += f'<logicTree logicTreeID="{name}">'
        for i, (region, models) in enumerate(sets.items()):
            weights = models if isinstance(models, dict) else dict.fromkeys(models, 1 / len(models))
            branches = (
                BRANCH.format(j, m, _weights(w)) for j, (m, w) in enumerate(weights.items())
            )
            text += SET.format(i, region, "".join(branches))
        text += "</logicTree>"
    return NRML.format(text)


def point(name="p", lon=-90, lat=35, mags=(5, 7), a=3, dip=90):
    return f"""<pointSource id="{name}" name="p"><pointGeometry>
<gml:Point><gml:pos>{lon} {lat}</gml:pos></gml:Point>{DEPTHS}</pointGeometry>
{SHAPE}{MFD.format(a, *mags)}{PLANES.format(dip)}</pointSource>"""


def area(half_width):
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ring = " ".join(f"{-90 + x * half_width} {35 + y * half_width}" for x, y in corners)
    return f"""<areaSource id="a" name="a"><areaGeometry discretization="5"><gml:Polygon>
<gml:exterior><gml:LinearRing><gml:posList>{ring}</gml:posList></gml:LinearRing></gml:exterior>
</gml:Polygon>{DEPTHS}</areaGeometry>{SHAPE}{MFD.format(4, 5, 5.3)}{PLANES.format(90)}
</areaSource>"""


def multipoint(count):
    """Point i is i tenths of a degree east of -95, with 1 or 2 rates that are (i + 1) / 1000."""
    places = " ".join(f"{-95 + i / 10:.1f} 35" for i in range(count))
    lengths = [1 + i % 2 for i in range(count)]
    rates = " ".join(str((i + 1) / 1000) for i in range(count) for _ in range(lengths[i]))
    return f"""<multiPointSource id="m" name="m"><multiPointGeometry>
<gml:posList>{places}</gml:posList>{DEPTHS}</multiPointGeometry>{SHAPE}
<multiMFD kind="incrementalMFD" size="{count}"><bin_width>0.5</bin_width><min_mag>5.5</min_mag>
<occurRates>{rates}</occurRates><lengths>{" ".join(map(str, lengths))}</lengths></multiMFD>
{PLANES.format(90)}</multiPointSource>"""


FAULT = f"""<simpleFaultSource id="f" name="f"><simpleFaultGeometry><gml:LineString>
<gml:posList>-90 34.8 -90 35.4</gml:posList></gml:LineString><dip>90</dip>{DEPTHS}
</simpleFaultGeometry>{SHAPE}{MFD.format(3, 6.8, 7)}<rake>0</rake></simpleFaultSource>"""


def modified(model, *changes):
    name, _, options = model.partition(" ")
    return "\n".join(["[ModifiableGMPE]", f"gmpe.{name} = {{{options}}}", *changes])


def amplified(rock, vs30=None):
    """The settings of a job that doubles PGA from some rock."""
    files = {
        "factors.csv": f'#,,"vs30_ref={rock}"\nampcode,PGA,sigma_PGA\nsoil,2,0\n',
        "sites.csv": f"lon,lat,vs30,ampcode\n-90.2,35,{vs30 or rock},soil\n",
    }
    return {
        "files": files,
        "site_model_file": "sites.csv",
        "amplification_csv": "factors.csv",
        "soil_intensities": "0.1 0.5 1",
    }


def site_model(text, **settings):
    return {"files": {"sites.csv": text}, "site_model_file": "sites.csv", "sites": None} | settings


def risk_files(taxonomies=("brick",), imt="PGA", inline=False):
    """An asset of each taxonomy, in a row near the rupture. Only brick has a function."""
    rows = [(f"a{i}", round(-71.2 + i / 500, 3), 48.3, each) for i, each in enumerate(taxonomies)]
    asset = """<asset id="{}" number="1" taxonomy="{t}"><location lon="{}" lat="{}"/>
<costs><cost type="structural" value="1000"/></costs></asset>"""
    assets = "".join(asset.format(*row[:3], t=row[3]) for row in rows) if inline else "assets.csv"
    return {
        "assets.csv": "id,lon,lat,taxonomy,number,structural\n"
        + "".join("{},{},{},{},1,1000\n".format(*row) for row in rows),
        "exposure.xml": NRML.format(f"""<exposureModel id="e" category="buildings">
<description>e</description><conversions><costTypes>
<costType name="structural" type="aggregated" unit="USD"/></costTypes></conversions>
<assets> {assets}</assets></exposureModel>"""),
        "vulnerability.xml": NRML.format(f"""<vulnerabilityModel id="v" assetCategory="buildings"
 lossCategory="structural"><description>v</description><vulnerabilityFunction id="brick" dist="LN">
<imls imt="{imt}">0.001 0.1 2</imls><meanLRs>0.01 0.2 0.9</meanLRs><covLRs>0 0 0</covLRs>
</vulnerabilityFunction></vulnerabilityModel>"""),
    }
