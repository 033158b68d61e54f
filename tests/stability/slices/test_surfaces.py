"""Slip surfaces as users see them."""

from slopecal import Polyline


def test_a_long_polyline_does_not_print_every_vertex():
    assert repr(Polyline(((0, 0), (3, 1)))) == "Polyline(vertices=((0, 0), (3, 1)))"
    long = Polyline(tuple((x, 2 * x) for x in range(1000)))
    assert repr(long) == "Polyline(1,000 vertices from (0, 0) to (999, 1998))"
