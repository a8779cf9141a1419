<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="An illustration, not for design">
    <sourceGroup tectonicRegion="Active Shallow Crust">
      <!-- Invented, after the Seattle fault. It dips to the south. -->
      <simpleFaultSource id="seattle" name="Seattle fault">
        <simpleFaultGeometry>
          <gml:LineString>
            <gml:posList>-122.8 47.6 -121.9 47.58</gml:posList>
          </gml:LineString>
          <dip>45</dip>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>18</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>1.5</ruptAspectRatio>
        <incrementalMFD minMag="6.6" binWidth="0.3">
          <occurRates>0.0004 0.0002 0.0002</occurRates>
        </incrementalMFD>
        <rake>90</rake>
      </simpleFaultSource>
      <!-- Invented: an earthquake of Mw 5 or more about every 10 years. -->
      <areaSource id="crust" name="Crustal background">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-124.5 44 -120.5 44 -120.5 49.3 -124.5 49.3</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>20</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>WC1994</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.0" bValue="0.8" minMag="5.0" maxMag="7.0"/>
        <nodalPlaneDist>
          <nodalPlane probability="1" strike="150" dip="90" rake="0"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth probability="1" depth="10"/>
        </hypoDepthDist>
      </areaSource>
    </sourceGroup>
    <sourceGroup tectonicRegion="Subduction Interface">
      <!-- Invented, after Cascadia: Mw 9 every 500 years. -->
      <characteristicFaultSource id="interface" name="Cascadia interface">
        <incrementalMFD minMag="9.0" binWidth="0.1">
          <occurRates>0.002</occurRates>
        </incrementalMFD>
        <rake>90</rake>
        <surface>
          <complexFaultGeometry>
            <faultTopEdge>
              <gml:LineString>
                <gml:posList>-125.2 41 5 -125.3 46 5 -126.8 48.7 5</gml:posList>
              </gml:LineString>
            </faultTopEdge>
            <faultBottomEdge>
              <gml:LineString>
                <gml:posList>-124.1 41 25 -123.8 46.2 25 -125.2 49.2 25</gml:posList>
              </gml:LineString>
            </faultBottomEdge>
          </complexFaultGeometry>
        </surface>
      </characteristicFaultSource>
    </sourceGroup>
    <sourceGroup tectonicRegion="Subduction IntraSlab">
      <!-- Invented: an earthquake of Mw 6.5 or more about every 70 years. -->
      <areaSource id="slab" name="Deep Puget Sound">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-123.5 46.7 -122 46.7 -122 48.8 -123.5 48.8</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>40</upperSeismoDepth>
          <lowerSeismoDepth>70</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>StrasserIntraslab</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="1.0" bValue="0.4" minMag="5.0" maxMag="7.25"/>
        <nodalPlaneDist>
          <nodalPlane probability="1" strike="0" dip="70" rake="-90"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth probability="1" depth="52"/>
        </hypoDepthDist>
      </areaSource>
    </sourceGroup>
  </sourceModel>
</nrml>
