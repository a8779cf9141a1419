import shutil

import pytest

from oq_ena_gsims import logic_trees as lt

from ..jobs import write_job
from ..support import ROOT
from .inputs import point, tree


@pytest.fixture
def job(tmp_path):
    """Write a classical job at one site, 18 km from a point source, and any other `files`."""
    shutil.copy(ROOT / "job_examples" / "saguenay_scenario" / "rupture.xml", tmp_path)

    def write(models, imts=("PGA",), source=None, files=(), **settings):
        defaults = {"reference_vs30_value": 2000, "maximum_distance": 200, "sites": "-90.2 35"}
        defaults |= {"area_source_discretization": 50, "rupture_mesh_spacing": 5}
        defaults["intensity_measure_types_and_levels"] = {imt: [0.01, 0.1, 3] for imt in imts}
        groups = source if isinstance(source, dict) else {"X": source or point()}
        path = write_job(tmp_path, groups, [lt.toro()], **defaults | settings)
        (tmp_path / "tree.xml").write_text(tree(dict.fromkeys(groups, models)))
        for name, text in dict(files).items():
            (tmp_path / name).write_text(text)
        return path

    return write
