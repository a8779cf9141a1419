<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="A uniform area: an illustration, not for design">
    <sourceGroup tectonicRegion="Stable Shallow Crust">
      <!-- Invented: a radius of 300 km around the site, with an earthquake of Mw 5 or more about
           every 10 years. -->
      <areaSource id="area" name="Uniform area">
        <areaGeometry>
          <gml:Polygon>
            <gml:exterior>
              <gml:LinearRing>
                <gml:posList>
                  -75.000 47.698  -73.965 47.602  -73.010 47.320  -72.209 46.875
                  -71.617 46.300  -71.272 45.638  -71.187 44.937  -71.361 44.243
                  -71.773 43.605  -72.389 43.062  -73.166 42.648  -74.055 42.390
                  -75.000 42.302  -75.945 42.390  -76.834 42.648  -77.611 43.062
                  -78.227 43.605  -78.639 44.243  -78.813 44.937  -78.728 45.638
                  -78.383 46.300  -77.791 46.875  -76.990 47.320  -76.035 47.602
                </gml:posList>
              </gml:LinearRing>
            </gml:exterior>
          </gml:Polygon>
          <upperSeismoDepth>0</upperSeismoDepth>
          <lowerSeismoDepth>25</lowerSeismoDepth>
        </areaGeometry>
        <magScaleRel>PointMSR</magScaleRel>
        <ruptAspectRatio>1</ruptAspectRatio>
        <truncGutenbergRichterMFD aValue="3.75" bValue="0.95" minMag="5.0" maxMag="7.5"/>
        <nodalPlaneDist>
          <nodalPlane probability="1" strike="0" dip="90" rake="0"/>
        </nodalPlaneDist>
        <hypoDepthDist>
          <hypoDepth probability="1" depth="10"/>
        </hypoDepthDist>
      </areaSource>
    </sourceGroup>
  </sourceModel>
</nrml>
