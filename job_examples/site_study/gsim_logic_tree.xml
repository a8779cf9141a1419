<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: east-2002-faults site=vs30 spectrum=extended
         Source: The 2002 USGS maps: Frankel et al. 2002, p. 6.
         Provenance: The weights are as the report states them. With site=vs30 spectrum=extended
         it is our variant, and not the published tree. -->
    <logicTreeBranchSet branchSetID="east-2002-faults_site_vs30_spectrum_extended" uncertaintyType="gmpeModel" applyToTectonicRegionType="Faults">
      <logicTreeBranch branchID="Toro1997_midcontinent_Mw_vs30_usgs2002_cap_extended">
        <uncertaintyModel>
          [ENA_ToroEtAl1997]
          region = "midcontinent"
          magnitude = "Mw"
          near_source = false
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Frankel1996_rrup_vs30_usgs2002_cap_extended">
        <uncertaintyModel>
          [ENA_FrankelEtAl1996]
          distance = "rrup"
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore1995_rrup_vs30_usgs2002_cap_extended">
        <uncertaintyModel>
          [ENA_AtkinsonBoore1995]
          distance = "rrup"
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Campbell2003_vs30_usgs2002_cap_extended">
        <uncertaintyModel>
          [ENA_Campbell2003]
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Somerville2001_rifted_vs30_usgs2002_cap_extended">
        <uncertaintyModel>
          [ENA_SomervilleEtAl2001]
          domain = "rifted"
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <!-- Tree: east-2002-background magnitude=Mw site=vs30 spectrum=extended
         Source: The 2002 USGS maps: Frankel et al. 2002, pp. 5 and 6.
         Provenance: The weights are as the report states them. With magnitude=Mw it is our
         variant, and not the published tree. With site=vs30 spectrum=extended it is our variant,
         and not the published tree. -->
    <logicTreeBranchSet branchSetID="east-2002-background_magnitude_Mw_site_vs30_spectrum_extended" uncertaintyType="gmpeModel" applyToTectonicRegionType="Background">
      <logicTreeBranch branchID="Toro1997_midcontinent_Mw_vs30_usgs2002_cap_extended_2">
        <uncertaintyModel>
          [ENA_ToroEtAl1997]
          region = "midcontinent"
          magnitude = "Mw"
          near_source = false
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.285714285714286</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Frankel1996_rrup_vs30_usgs2002_cap_extended_2">
        <uncertaintyModel>
          [ENA_FrankelEtAl1996]
          distance = "rrup"
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.285714285714286</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore1995_rrup_vs30_usgs2002_cap_extended_2">
        <uncertaintyModel>
          [ENA_AtkinsonBoore1995]
          distance = "rrup"
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.285714285714286</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Campbell2003_vs30_usgs2002_cap_extended_2">
        <uncertaintyModel>
          [ENA_Campbell2003]
          site = "vs30"
          sigma = "usgs2002"
          cap = true
          spectrum = "extended"
        </uncertaintyModel>
        <uncertaintyWeight>0.142857142857143</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
