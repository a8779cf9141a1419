"""The rules that read a fault's geometry, on the engine's own surfaces."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib.geo import Line, Mesh, PlanarSurface, Point, SimpleFaultSurface

import oq_ena_gsims as ours
from oq_ena_gsims.wna.campbell_bozorgnia_2003 import seismogenic_distance

from ..support import median

#: It strikes north, so the fault dips to the east.
TRACE = Line([Point(-118, 34), Point(-118, 34.4)])


def simple_fault(dip, top=0.0):
    return SimpleFaultSurface.from_fault_data(TRACE, top, 15.0, dip, mesh_spacing=0.25)


def plane(dip, top=0.0):
    def corner(end, depth):
        return end.point_at(depth / np.tan(np.radians(dip)), depth, 90)

    (south, north), bottom = TRACE.points, 15.0
    corners = [(south, top), (north, top), (north, bottom), (south, bottom)]
    return PlanarSurface.from_corner_points(*(corner(*each) for each in corners))


def inputs(surface, sites):
    return {
        "rrup": surface.get_min_distance(sites),
        "rjb": surface.get_joyner_boore_distance(sites),
        "rx": surface.get_rx_distance(sites),
        "ry0": surface.get_ry0_distance(sites),
        "ztor": surface.get_top_edge_depth(),
        "dip": surface.get_dip(),
    }


@pytest.mark.parametrize("surface", [plane, simple_fault])
@pytest.mark.parametrize("dip", [20, 45, 70, 90])
@pytest.mark.parametrize("top", [0.0, 1.5, 5.0])
def test_seismogenic_distance_is_the_distance_to_the_fault_below_3_km(surface, dip, top):
    lons, lats = np.meshgrid(np.linspace(-118.5, -117.2, 53), np.linspace(33.8, 34.6, 9))
    sites = Mesh(lons.ravel(), lats.ravel())
    x = inputs(surface(dip, top), sites)
    computed = seismogenic_distance(x["rrup"], x["rx"], x["ztor"], x["dip"])
    # The mesh has a node every 0.25 km, and the earth is curved.
    assert_allclose(computed, surface(dip, max(top, 3)).get_min_distance(sites), atol=0.15)


def test_a_simple_fault_declared_at_45_degrees_is_a_thrust():
    x = inputs(simple_fault(45), Mesh(np.array([-117.9]), np.array([34.2])))
    assert x["dip"] != 45
    cls, x = ours.WNA_CampbellBozorgnia2003, x | {"mag": 7, "rake": 90, "vs30": 500}
    assert median(cls(), "0.4", **x) == median(cls(faulting="thrust"), "0.4", **x)
    steeper = x | {"dip": 45.06}
    assert median(cls(), "0.4", **steeper) == median(cls(faulting="reverse"), "0.4", **steeper)


@pytest.mark.parametrize("surface", [plane, simple_fault])
@pytest.mark.parametrize("dip", [45, 70, 71])
def test_which_sites_are_on_the_hanging_wall(surface, dip):
    # Above the rupture, farther down-dip, on the footwall, and past the north end.
    sites = Mesh(np.array([-117.948, -117.8, -118.08, -117.9]), np.array([34.2, 34.2, 34.2, 34.47]))
    x = inputs(surface(dip), sites) | {"mag": 7, "vs30": 800}
    x["rrup"] = np.maximum(x["rrup"], 5)  # the term is zero within 4 km

    def raised(rule, rake):
        cls = ours.WNA_AbrahamsonSilva1997
        on, off = (median(cls(hanging_wall=r), "PGA", **x, rake=rake) for r in (rule, "off"))
        return list(on > off)

    assert raised("authors", 0) == raised("authors", 90) == [dip <= 70] * 2 + [False] * 2
    assert raised("usgs2002", 90) == [True, False, False, False]
    assert not any(raised("usgs2002", 0))

    cb03 = ours.WNA_CampbellBozorgnia2003()
    near, far = (median(cb03, "PGA", **x | {"rjb": rjb}, rake=90)[0] for rjb in (x["rjb"], 9))
    assert (near > far) == (dip <= 70)


def test_the_vertical_sadigh_relation_refuses_soil_unless_told():
    x = {"mag": 6, "rake": 0, "rrup": 10}
    cls = ours.WNA_SadighEtAl1997Vertical
    with pytest.raises(ValueError, match=r'rock only.*give site = "rock"'):
        median(cls(), "PGA", **x, vs30=[800, 750])
    assert median(cls(site="rock"), "PGA", **x, vs30=300) == median(cls(), "PGA", **x, vs30=800)
