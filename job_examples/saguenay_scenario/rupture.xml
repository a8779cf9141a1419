<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <!-- The magnitude is that of Atkinson and Boore 2006, Table 5. The geometry is approximate. -->
  <simpleFaultRupture>
    <magnitude>5.8</magnitude>
    <rake>78</rake>
    <hypocenter lon="-71.18" lat="48.12" depth="28"/>
    <simpleFaultGeometry>
      <gml:LineString>
        <gml:posList>-71.29 48.04 -71.335 48.085</gml:posList>
      </gml:LineString>
      <dip>67</dip>
      <upperSeismoDepth>25</upperSeismoDepth>
      <lowerSeismoDepth>30</lowerSeismoDepth>
    </simpleFaultGeometry>
  </simpleFaultRupture>
</nrml>
