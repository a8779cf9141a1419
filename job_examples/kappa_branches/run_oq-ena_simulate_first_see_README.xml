<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="ground_motion">
    <!-- Tree: kappa
         Source: Toro et al. 1997, adjusted to three kappas. The weights are an illustration. -->
    <logicTreeBranchSet branchSetID="kappa" uncertaintyType="gmpeModel" applyToTectonicRegionType="Stable Shallow Crust">
      <logicTreeBranch branchID="GMPETable_kappa_003">
        <uncertaintyModel>
          [GMPETable]
          gmpe_table = "kappa_003.hdf5"
        </uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="GMPETable_kappa_006">
        <uncertaintyModel>
          [GMPETable]
          gmpe_table = "kappa_006.hdf5"
        </uncertaintyModel>
        <uncertaintyWeight>0.4</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="GMPETable_kappa_012">
        <uncertaintyModel>
          [GMPETable]
          gmpe_table = "kappa_012.hdf5"
        </uncertaintyModel>
        <uncertaintyWeight>0.3</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
