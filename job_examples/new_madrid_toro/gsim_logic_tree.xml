<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="toro">
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="east"
                        applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="toro1">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwBranch1</uncertaintyModel>
        <uncertaintyWeight>0.046</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="toro2">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwBranch2</uncertaintyModel>
        <uncertaintyWeight>0.454</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="toro3">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwBranch3</uncertaintyModel>
        <uncertaintyWeight>0.454</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="toro4">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwBranch4</uncertaintyModel>
        <uncertaintyWeight>0.046</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
