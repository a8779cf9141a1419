<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="An illustration, not for design">
    <sourceGroup tectonicRegion="Stable Shallow Crust">
      <!-- Invented, and in mLg: an earthquake of 5 or more about every 110 years. -->
      <areaSource id="gulf" name="Gulf Coast">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>-98.5 27 -92.2 27 -92.2 32.5 -98.5 32.5</gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>25</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>CEUS2011</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="2.7" bValue="0.95" minMag="5.0" maxMag="7.0"/>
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
