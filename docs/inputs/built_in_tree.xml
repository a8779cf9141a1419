<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="built-ins">
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="stable"
        applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="toro">
        <uncertaintyModel>ToroEtAl2002SHARE</uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="campbell">
        <uncertaintyModel>
          [NRCan15SiteTerm]
          gmpe_name = "Campbell2003SHARE"
        </uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="saudi">
        <uncertaintyModel>AtkinsonBoore2006SGS</uncertaintyModel>
        <uncertaintyWeight>0.2</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
