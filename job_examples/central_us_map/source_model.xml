<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="An illustration, not for design">
    <sourceGroup tectonicRegion="Faults">
      <!-- The central trace of the 2008 USGS model. The whole fault ruptures, at Mw 7.3, 7.5, 7.7
           and 8.0. The engine wants evenly spaced magnitudes, so the others have no rate. -->
      <characteristicFaultSource id="fault" name="New Madrid">
        <incrementalMFD minMag="7.3" binWidth="0.1">
          <occurRates>0.0003 0 0.0004 0 0.0010 0 0 0.0003</occurRates>
        </incrementalMFD>
        <rake>0</rake>
        <surface>
          <simpleFaultGeometry>
            <gml:LineString>
              <gml:posList>-89.053 37.150 -89.587 36.686 -89.510 36.205 -90.633 35.449</gml:posList>
            </gml:LineString>
            <dip>90</dip>
            <upperSeismoDepth>10</upperSeismoDepth>
            <lowerSeismoDepth>25</lowerSeismoDepth>
          </simpleFaultGeometry>
        </surface>
      </characteristicFaultSource>
    </sourceGroup>
    <sourceGroup tectonicRegion="Background">
      <!-- Invented, and in mLg. The engine sizes its ruptures as if these were Mw. -->
      <areaSource id="background" name="Background">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-95 31.5 -83.5 31.5 -83.5 41.5 -95 41.5</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>25</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>CEUS2011</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.85" bValue="0.95" minMag="5.0" maxMag="7.0"/>
        <nodalPlaneDist>
          <nodalPlane probability="1" strike="35" dip="90" rake="0"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth probability="1" depth="10"/>
        </hypoDepthDist>
      </areaSource>
    </sourceGroup>
  </sourceModel>
</nrml>
