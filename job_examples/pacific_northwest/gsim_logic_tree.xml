<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: west-2002-compressional
         Source: The 2002 USGS maps, from OpenSHA's reproduction of them and the USGS's 2007
         Alaska model.
         Standing: Confirmed second-hand only, and not checked against Frankel et al. 2002. -->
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
         Source: The 2002 USGS maps. Campbell 2004 names the two relations; the weights are the
         USGS's for Alaska in 2007.
         Standing: Unconfirmed for 2002. These are the weights near the source: farther out (70
         km in Alaska) the USGS uses Youngs et al. alone, which fixed weights cannot express. -->
    <logicTreeBranchSet branchSetID="cascadia-2002-interface" uncertaintyType="gmpeModel" applyToTectonicRegionType="Subduction Interface">
      <logicTreeBranch branchID="Youngs1997SInterUSGS2002">
        <uncertaintyModel>CSZ_YoungsEtAl1997SInterUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Sadigh1997SInterUSGS2002">
        <uncertaintyModel>CSZ_SadighEtAl1997SInterUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <!-- Tree: cascadia-2002-intraslab
         Source: The 2002 USGS maps, from OpenSHA's list of their inputs and the USGS's 2007
         Alaska model.
         Standing: Confirmed second-hand only, and not checked against Frankel et al. 2002.
         Atkinson and Boore take their global constants: how the USGS divided their weight with
         the Cascadia ones was not found. -->
    <logicTreeBranchSet branchSetID="cascadia-2002-intraslab" uncertaintyType="gmpeModel" applyToTectonicRegionType="Subduction IntraSlab">
      <logicTreeBranch branchID="Youngs1997SSlabUSGS2002">
        <uncertaintyModel>CSZ_YoungsEtAl1997SSlabUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2003SSlabUSGS2002">
        <uncertaintyModel>CSZ_AtkinsonBoore2003SSlabUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
