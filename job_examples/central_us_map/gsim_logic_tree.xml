<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: east-2002-faults
         Source: The 2002 USGS maps: Frankel et al. 2002, p. 6.
         Provenance: The weights are as the report states them. -->
    <logicTreeBranchSet branchSetID="east-2002-faults" uncertaintyType="gmpeModel" applyToTectonicRegionType="Faults">
      <logicTreeBranch branchID="Toro1997MwUSGS2002">
        <uncertaintyModel>ENA_ToroEtAl1997MwUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Frankel1996USGS2002">
        <uncertaintyModel>ENA_FrankelEtAl1996USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore1995USGS2002">
        <uncertaintyModel>ENA_AtkinsonBoore1995USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Campbell2003USGS2002">
        <uncertaintyModel>ENA_Campbell2003USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Somerville2001USGS2002">
        <uncertaintyModel>ENA_SomervilleEtAl2001USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <!-- Tree: east-2002-background
         Source: The 2002 USGS maps: Frankel et al. 2002, pp. 5 and 6.
         Provenance: The weights are as the report states them. -->
    <logicTreeBranchSet branchSetID="east-2002-background" uncertaintyType="gmpeModel" applyToTectonicRegionType="Background">
      <logicTreeBranch branchID="Toro1997MLgUSGS2002">
        <uncertaintyModel>ENA_ToroEtAl1997MLgUSGS2002</uncertaintyModel>
        <uncertaintyWeight>0.285714285714286</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Frankel1996MLgAB87USGS2002">
        <uncertaintyModel>ENA_FrankelEtAl1996MLgAB87USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.142857142857143</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Frankel1996MLgJ96USGS2002">
        <uncertaintyModel>ENA_FrankelEtAl1996MLgJ96USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.142857142857143</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore1995MLgAB87USGS2002">
        <uncertaintyModel>ENA_AtkinsonBoore1995MLgAB87USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.142857142857143</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore1995MLgJ96USGS2002">
        <uncertaintyModel>ENA_AtkinsonBoore1995MLgJ96USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.142857142857143</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Campbell2003MLgAB87USGS2002">
        <uncertaintyModel>ENA_Campbell2003MLgAB87USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.0714285714285714</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Campbell2003MLgJ96USGS2002">
        <uncertaintyModel>ENA_Campbell2003MLgJ96USGS2002</uncertaintyModel>
        <uncertaintyWeight>0.0714285714285714</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
