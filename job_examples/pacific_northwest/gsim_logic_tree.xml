<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: west-2002-compressional
         Source: The 2002 USGS maps: Frankel et al. 2002, p. 15.
         Provenance: The weights are as the report states them. -->
    <logicTreeBranchSet branchSetID="west-2002-compressional" uncertaintyType="gmpeModel" applyToTectonicRegionType="Active Shallow Crust">
      <logicTreeBranch branchID="AbrahamsonSilva1997USGS2002">
        <uncertaintyModel>WNA_AbrahamsonSilva1997USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Boore1997USGS2002">
        <uncertaintyModel>WNA_BooreEtAl1997USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="CampbellBozorgnia2003USGS2002">
        <uncertaintyModel>WNA_CampbellBozorgnia2003USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Sadigh1997USGS2002">
        <uncertaintyModel>WNA_SadighEtAl1997USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <!-- Tree: cascadia-2002-interface
         Source: The 2002 USGS maps: Frankel et al. 2002, p. 16.
         Provenance: Outside the report's taper in distance it is the USGS's mixture. Inside it,
         three staggered branches of ours stand in for the changing weights, and their fractiles
         are not the USGS's. -->
    <logicTreeBranchSet branchSetID="cascadia-2002-interface" uncertaintyType="gmpeModel" applyToTectonicRegionType="Subduction Interface">
      <logicTreeBranch branchID="Youngs1997SInterUSGS2002">
        <uncertaintyModel>CSZ_YoungsEtAl1997SInterUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="SadighToYoungsSInterStage1USGS2002">
        <uncertaintyModel>CSZ_SadighToYoungsSInterStage1USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.166666666666667</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="SadighToYoungsSInterStage2USGS2002">
        <uncertaintyModel>CSZ_SadighToYoungsSInterStage2USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.166666666666667</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="SadighToYoungsSInterStage3USGS2002">
        <uncertaintyModel>CSZ_SadighToYoungsSInterStage3USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.166666666666667</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <!-- Tree: cascadia-2002-intraslab
         Source: The 2002 USGS maps: Frankel et al. 2002, p. 17.
         Provenance: The weights are as the report states them. -->
    <logicTreeBranchSet branchSetID="cascadia-2002-intraslab" uncertaintyType="gmpeModel" applyToTectonicRegionType="Subduction IntraSlab">
      <logicTreeBranch branchID="Youngs1997SSlabUSGS2002">
        <uncertaintyModel>CSZ_YoungsEtAl1997SSlabUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2003SSlabUSGS2002">
        <uncertaintyModel>CSZ_AtkinsonBoore2003SSlabUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2003SSlabCascadiaUSGS2002">
        <uncertaintyModel>CSZ_AtkinsonBoore2003SSlabCascadiaUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
