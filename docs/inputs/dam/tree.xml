<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="dam">
    <!-- The weights follow those of an earlier study of the dam. -->
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="east"
        applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="toro">
        <uncertaintyModel>ToroEtAl2002</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="campbell">
        <uncertaintyModel>Campbell2003</uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="ab06">
        <uncertaintyModel>AtkinsonBoore2006</uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
