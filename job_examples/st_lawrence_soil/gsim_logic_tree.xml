<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: ab06-stress factor=2
         Source: Atkinson and Boore 2006, eq. 6, for the uncertainty in the median stress.
         Provenance: The paper gives no weights. These suit outer branches at the 5th and 95th
         percentiles. -->
    <logicTreeBranchSet branchSetID="ab06-stress_factor_2" uncertaintyType="gmpeModel" applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="AtkinsonBoore2006_70">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 70.0
        </uncertaintyModel>
        <uncertaintyWeight>0.185</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2006_140">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 140
        </uncertaintyModel>
        <uncertaintyWeight>0.63</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2006_280">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 280
        </uncertaintyModel>
        <uncertaintyWeight>0.185</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
