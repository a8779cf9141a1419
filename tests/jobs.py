"""Small jobs for the real `oq` command."""

import shutil

from oq_ena_gsims import logic_trees

from .support import ROOT

NRML = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="test">{}</sourceModel></nrml>"""


def write_job(folder, groups, trees, **settings):
    """A classical job. `groups` is the XML of the sources in each tectonic region."""
    xml = "".join(f'<sourceGroup tectonicRegion="{k}">{v}</sourceGroup>' for k, v in groups.items())
    (folder / "source_model.xml").write_text(NRML.format(xml))
    shutil.copy(ROOT / "job_examples" / "new_madrid_toro" / "source_model_logic_tree.xml", folder)
    logic_trees.write(folder / "tree.xml", *trees)
    settings = {
        "calculation_mode": "classical",
        "source_model_logic_tree_file": "source_model_logic_tree.xml",
        "gsim_logic_tree_file": "tree.xml",
        "reference_vs30_value": 760,
        "rupture_mesh_spacing": 1,
        "width_of_mfd_bin": 0.1,
        "investigation_time": 1,
        "truncation_level": 99,
        "maximum_distance": 1000,
        "individual_rlzs": "true",
    } | settings
    lines = ["[general]", *(f"{k} = {v}" for k, v in settings.items() if v is not None)]
    (folder / "job.ini").write_text("\n".join(lines) + "\n")
    return folder / "job.ini"
