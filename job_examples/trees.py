"""Write each example's logic tree: `python -m job_examples.trees`."""

from pathlib import Path

from oq_ena_gsims import logic_trees as lt

FOLDER = Path(__file__).parent
SAGUENAY = lt.Tree(
    "saguenay",
    [lt.Branch("ENA_AtkinsonBoore2006", 1.0, {"stress_bars": 500})],
    source="Atkinson and Boore 2006, with the stress that their Table 5 gives for Saguenay.",
)
TREES = {
    "new_madrid_toro": [lt.toro()],
    "central_us_map": [
        lt.east_2002_faults().for_region("Faults"),
        lt.east_2002_background().for_region("Background"),
    ],
    "site_study": [
        lt.east_2002_faults(site="vs30", spectrum="extended").for_region("Faults"),
        lt.east_2002_background(site="vs30", spectrum="extended", magnitude="Mw").for_region(
            "Background"
        ),
    ],
    "gulf_coast_mlg": [lt.toro("gulf", "mLg")],
    "memphis_disaggregation": [lt.toro()],
    "st_lawrence_soil": [lt.ab06_stress(2)],
    "saguenay_scenario": [SAGUENAY],
    "memphis_event_based": [lt.toro_total()],
    "pacific_northwest": [
        lt.west_2002_compressional(),
        lt.cascadia_2002_interface(),
        lt.cascadia_2002_intraslab(),
    ],
}

if __name__ == "__main__":
    for name, trees in TREES.items():
        lt.write(FOLDER / name / "gsim_logic_tree.xml", *trees)
