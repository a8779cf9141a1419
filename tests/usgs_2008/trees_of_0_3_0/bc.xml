<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: east-2008-faults
         Source: The 2008 USGS maps: the files gmm.xml of the USGS's model nshm-cous-2008.
         Provenance: The weights are as those files state them. Silva et al. 2002 and Tavakoli
         and Pezeshk 2005 are the engine's classes. The latter's known error at 0.3 s is
         corrected. -->
    <logicTreeBranchSet branchSetID="east-2008-faults" uncertaintyType="gmpeModel" applyToTectonicRegionType="Faults and Charleston">
      <logicTreeBranch branchID="Toro1997_near_source_usgs2002_bc_cap">
        <uncertaintyModel>
          [ENA_ToroEtAl1997]
          near_source = true
          sigma = "usgs2002"
          site = "bc"
          cap = true
        </uncertaintyModel>
        <uncertaintyWeight>0.2</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Somerville2001_bc_cap">
        <uncertaintyModel>
          [ENA_SomervilleEtAl2001]
          site = "bc"
          cap = true
        </uncertaintyModel>
        <uncertaintyWeight>0.2</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Frankel1996_rrup_bc_cap">
        <uncertaintyModel>
          [ENA_FrankelEtAl1996]
          distance = "rrup"
          site = "bc"
          cap = true
        </uncertaintyModel>
        <uncertaintyWeight>0.1</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Campbell2003_bc_cap">
        <uncertaintyModel>
          [ENA_Campbell2003]
          site = "bc"
          cap = true
        </uncertaintyModel>
        <uncertaintyWeight>0.1</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2006_140_bc_cap">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 140
          site = "bc"
          cap = true
        </uncertaintyModel>
        <uncertaintyWeight>0.1</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2006_200_bc_cap">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 200
          site = "bc"
          cap = true
        </uncertaintyModel>
        <uncertaintyWeight>0.1</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Silva2002MwNSHMP2008">
        <uncertaintyModel>SilvaEtAl2002MwNSHMP2008</uncertaintyModel>
        <uncertaintyWeight>0.1</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="ModifiableGMPE_TavakoliPezeshk2005MwNSHMP2008">
        <uncertaintyModel>
          [ModifiableGMPE]
          [ModifiableGMPE.gmpe.TavakoliPezeshk2005MwNSHMP2008]
          [ModifiableGMPE.set_scale_median_vector.scaling_factor]
          PGA = 1.0
          "SA(0.1)" = 1.0
          "SA(0.2)" = 1.0
          "SA(0.3)" = 0.6302
          "SA(0.5)" = 1.0
          "SA(1.0)" = 1.0
          "SA(2.0)" = 1.0
        </uncertaintyModel>
        <uncertaintyWeight>0.1</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <!-- Tree: east-2008-background-ab87
         Source: The 2008 USGS maps: the files gmm.xml of the USGS's model nshm-cous-2008.
         Provenance: The weights are as those files state them. Silva et al. 2002 and Tavakoli
         and Pezeshk 2005 are the engine's classes. The latter's known error at 0.3 s is
         corrected. -->
    <logicTreeBranchSet branchSetID="east-2008-background-ab87" uncertaintyType="gmpeModel" applyToTectonicRegionType="Background AB87">
      <logicTreeBranch branchID="Toro1997_near_source_usgs2002_bc_cap_mLg">
        <uncertaintyModel>
          [ENA_ToroEtAl1997]
          near_source = true
          sigma = "usgs2002"
          site = "bc"
          cap = true
          magnitude = "mLg"
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Frankel1996_rrup_bc_cap_mLg_ab87">
        <uncertaintyModel>
          [ENA_FrankelEtAl1996]
          distance = "rrup"
          site = "bc"
          cap = true
          magnitude = "mLg"
          conversion = "ab87"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Campbell2003_bc_cap_mLg_ab87">
        <uncertaintyModel>
          [ENA_Campbell2003]
          site = "bc"
          cap = true
          magnitude = "mLg"
          conversion = "ab87"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2006_140_bc_cap_mLg_ab87">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 140
          site = "bc"
          cap = true
          magnitude = "mLg"
          conversion = "ab87"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2006_200_bc_cap_mLg_ab87">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 200
          site = "bc"
          cap = true
          magnitude = "mLg"
          conversion = "ab87"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Silva2002MblgAB1987NSHMP2008">
        <uncertaintyModel>SilvaEtAl2002MblgAB1987NSHMP2008</uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="ModifiableGMPE_TavakoliPezeshk2005MblgAB1987NSHMP2008">
        <uncertaintyModel>
          [ModifiableGMPE]
          [ModifiableGMPE.gmpe.TavakoliPezeshk2005MblgAB1987NSHMP2008]
          [ModifiableGMPE.set_scale_median_vector.scaling_factor]
          PGA = 1.0
          "SA(0.1)" = 1.0
          "SA(0.2)" = 1.0
          "SA(0.3)" = 0.6302
          "SA(0.5)" = 1.0
          "SA(1.0)" = 1.0
          "SA(2.0)" = 1.0
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <!-- Tree: east-2008-background-j96
         Source: The 2008 USGS maps: the files gmm.xml of the USGS's model nshm-cous-2008.
         Provenance: The weights are as those files state them. Silva et al. 2002 and Tavakoli
         and Pezeshk 2005 are the engine's classes. The latter's known error at 0.3 s is
         corrected. -->
    <logicTreeBranchSet branchSetID="east-2008-background-j96" uncertaintyType="gmpeModel" applyToTectonicRegionType="Background J96">
      <logicTreeBranch branchID="Toro1997_near_source_usgs2002_bc_cap_mLg_2">
        <uncertaintyModel>
          [ENA_ToroEtAl1997]
          near_source = true
          sigma = "usgs2002"
          site = "bc"
          cap = true
          magnitude = "mLg"
        </uncertaintyModel>
        <uncertaintyWeight>0.25</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Frankel1996_rrup_bc_cap_mLg_j96">
        <uncertaintyModel>
          [ENA_FrankelEtAl1996]
          distance = "rrup"
          site = "bc"
          cap = true
          magnitude = "mLg"
          conversion = "j96"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Campbell2003_bc_cap_mLg_j96">
        <uncertaintyModel>
          [ENA_Campbell2003]
          site = "bc"
          cap = true
          magnitude = "mLg"
          conversion = "j96"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2006_140_bc_cap_mLg_j96">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 140
          site = "bc"
          cap = true
          magnitude = "mLg"
          conversion = "j96"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="AtkinsonBoore2006_200_bc_cap_mLg_j96">
        <uncertaintyModel>
          [ENA_AtkinsonBoore2006]
          stress_bars = 200
          site = "bc"
          cap = true
          magnitude = "mLg"
          conversion = "j96"
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="Silva2002MblgJ1996NSHMP2008">
        <uncertaintyModel>SilvaEtAl2002MblgJ1996NSHMP2008</uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="ModifiableGMPE_TavakoliPezeshk2005MblgJ1996NSHMP2008">
        <uncertaintyModel>
          [ModifiableGMPE]
          [ModifiableGMPE.gmpe.TavakoliPezeshk2005MblgJ1996NSHMP2008]
          [ModifiableGMPE.set_scale_median_vector.scaling_factor]
          PGA = 1.0
          "SA(0.1)" = 1.0
          "SA(0.2)" = 1.0
          "SA(0.3)" = 0.6302
          "SA(0.5)" = 1.0
          "SA(1.0)" = 1.0
          "SA(2.0)" = 1.0
        </uncertaintyModel>
        <uncertaintyWeight>0.125</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
