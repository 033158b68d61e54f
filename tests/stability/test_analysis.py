"""The summary of an analysis."""

from drawn_slopes import SOIL
from slopes import case, simple

from slopecal import analyze


def test_the_summary_of_a_search_is_a_few_lines():
    analysis = analyze(case("duncan_wright_geogrid"), "bishop", circles_only=True)
    text = repr(analysis)
    assert f"Factor of safety: {analysis.factor_of_safety:.3f}" in text
    assert f"radius {analysis.surface.radius:.2f}" in text
    assert f"Reinforcement: {len(analysis.reinforcement)} cut" in text
    assert len(text.splitlines()) == 5 + len(analysis.warnings)


def test_the_summary_of_a_given_polyline():
    analysis = analyze(simple(depth=5, **SOIL), polyline=[(-2, 0), (4, -2), (16, 1), (25, 10)])
    assert "Given surface: polyline from x = -2.00 to 25.00, 4 vertices" in repr(analysis)
