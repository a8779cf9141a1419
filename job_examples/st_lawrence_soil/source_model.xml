<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="An illustration, not for design">
    <sourceGroup tectonicRegion="Stable Shallow Crust">
      <!-- Invented, like the valley below. -->
      <areaSource id="charlevoix" name="Charlevoix">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-70.6 47.2 -70.3 47.05 -69.6 47.7 -69.95 47.9</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>30</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>CEUS2011</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="2.9" bValue="0.85" minMag="5.0" maxMag="7.5"/>
        <nodalPlaneDist>
          <nodalPlane probability="1" strike="35" dip="55" rake="90"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth probability="1" depth="12"/>
        </hypoDepthDist>
      </areaSource>
      <!-- An earthquake of Mw 5 or more about every 40 years. -->
      <areaSource id="valley" name="St Lawrence valley">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-74 45.7 -73.2 45 -68.6 48.1 -69.4 48.8</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>30</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>CEUS2011</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="2.9" bValue="0.9" minMag="5.0" maxMag="7.5"/>
        <nodalPlaneDist>
          <nodalPlane probability="1" strike="35" dip="55" rake="90"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth probability="1" depth="12"/>
        </hypoDepthDist>
      </areaSource>
    </sourceGroup>
  </sourceModel>
</nrml>
