<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="An illustration, not for design">
    <sourceGroup tectonicRegion="Stable Shallow Crust">
      <!-- Invented, near Charleston. The whole fault ruptures, at Mw 6.8, 7.0 and 7.2. -->
      <characteristicFaultSource id="fault" name="Coastal fault">
        <incrementalMFD minMag="6.8" binWidth="0.2">
          <occurRates>0.0005 0.0009 0.0004</occurRates>
        </incrementalMFD>
        <rake>0</rake>
        <surface>
          <simpleFaultGeometry>
            <gml:LineString>
              <gml:posList>-80.25 32.80 -80.05 33.25</gml:posList>
            </gml:LineString>
            <dip>90</dip>
            <upperSeismoDepth>3</upperSeismoDepth>
            <lowerSeismoDepth>20</lowerSeismoDepth>
          </simpleFaultGeometry>
        </surface>
      </characteristicFaultSource>
      <!-- Invented: uniform, and in Mw. -->
      <areaSource id="background" name="Background">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-83 31.5 -78.5 31.5 -78.5 35.5 -83 35.5</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>25</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>CEUS2011</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.2" bValue="0.95" minMag="5.0" maxMag="7.0"/>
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
