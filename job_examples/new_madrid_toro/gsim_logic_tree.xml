<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: toro-midcontinent-mw
         Source: Toro et al. 1997, Tables 2 and 5.
         Provenance: As printed. -->
    <logicTreeBranchSet branchSetID="toro-midcontinent-mw" uncertaintyType="gmpeModel" applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="Toro1997MidcontinentMwBranch1">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwBranch1</uncertaintyModel>
        <uncertaintyWeight>0.046</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Toro1997MidcontinentMwBranch2">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwBranch2</uncertaintyModel>
        <uncertaintyWeight>0.454</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Toro1997MidcontinentMwBranch3">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwBranch3</uncertaintyModel>
        <uncertaintyWeight>0.454</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Toro1997MidcontinentMwBranch4">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwBranch4</uncertaintyModel>
        <uncertaintyWeight>0.046</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
