<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: toro-gulf-mlg
         Source: Toro et al. 1997, Tables 2 and 5.
         Provenance: As printed. -->
    <logicTreeBranchSet branchSetID="toro-gulf-mlg" uncertaintyType="gmpeModel" applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="Toro1997GulfMLgBranch1">
        <uncertaintyModel>ENA_ToroEtAl1997GulfMLgBranch1</uncertaintyModel>
        <uncertaintyWeight>0.046</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Toro1997GulfMLgBranch2">
        <uncertaintyModel>ENA_ToroEtAl1997GulfMLgBranch2</uncertaintyModel>
        <uncertaintyWeight>0.454</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Toro1997GulfMLgBranch3">
        <uncertaintyModel>ENA_ToroEtAl1997GulfMLgBranch3</uncertaintyModel>
        <uncertaintyWeight>0.454</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Toro1997GulfMLgBranch4">
        <uncertaintyModel>ENA_ToroEtAl1997GulfMLgBranch4</uncertaintyModel>
        <uncertaintyWeight>0.046</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
