<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: saguenay
         Source: Atkinson and Boore 2006, with the stress that their Table 5 gives for Saguenay. -->
    <logicTreeBranchSet branchSetID="saguenay" uncertaintyType="gmpeModel" applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="AtkinsonBoore2006_500">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 500
        </uncertaintyModel>
        <uncertaintyWeight>1</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
