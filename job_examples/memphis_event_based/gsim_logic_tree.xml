<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: toro-midcontinent-mw-total
         Source: Toro et al. 1997, eq. 5 and 6.
         Provenance: Our shortcut to the mean hazard of the four branches. It gives no fractiles. -->
    <logicTreeBranchSet branchSetID="toro-midcontinent-mw-total" uncertaintyType="gmpeModel" applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="Toro1997MidcontinentMwTotal">
        <uncertaintyModel>ENA_ToroEtAl1997MidcontinentMwTotal</uncertaintyModel>
        <uncertaintyWeight>1</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
