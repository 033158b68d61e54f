"""A saved slope loads back equal."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slopecal import InputError, RandomVariable, Slope, load_slope, save_slope

pytestmark = pytest.mark.filterwarnings("ignore::slopecal.InputWarning")
ROOT = Path(__file__).parents[3]
FILES = [
    p for p in sorted(ROOT.glob("tests/cases/**/*.toml")) if "[[layers]]" in p.read_text("utf-8")
]

TEXT = st.one_of(
    st.text(min_size=1, max_size=30), st.sampled_from(['"""', "a\\", "# [1,2, 3]", "```"])
)
NUMBER = st.floats(1e-7, 1, allow_nan=False)
VARIABLE = st.builds(
    RandomVariable,
    mean=NUMBER,
    cov=NUMBER,
    distribution=st.sampled_from(["normal", "lognormal", "gamma"]),
    autocorrelation=st.none() | st.fixed_dictionaries({"vertical": NUMBER}),
)
QUANTITY = NUMBER | VARIABLE
STRENGTH = st.one_of(
    st.fixed_dictionaries({"cohesion": st.just(0) | QUANTITY}, optional={"tan_phi": QUANTITY}),
    st.fixed_dictionaries({"power_curve": st.fixed_dictionaries({"a": QUANTITY, "b": QUANTITY})}),
    st.just({"envelope": [(s, s**0.5) for s in range(40)]}),
)


@st.composite
def slopes(draw):
    layer = {"name": "soil " + draw(TEXT), "unit_weight": 20, **draw(STRENGTH)}
    return Slope(
        title=draw(TEXT),
        units=draw(st.sampled_from(["si", "us"])),
        geometry={"height": 10 + draw(NUMBER), "slope": "2H:1V"},
        layers=[layer | {"above_water": draw(st.none() | STRENGTH)}],
        water={"piezometric_line": [(x, draw(NUMBER)) for x in range(draw(st.integers(2, 12)))]},
        surcharges=[{"x": (20, 30), "pressure": draw(QUANTITY | st.tuples(QUANTITY, QUANTITY))}],
        model_error=draw(st.none() | QUANTITY),
        search={"noncircular": draw(st.none() | st.booleans()), "circles": 100},
    )


@settings(max_examples=60, derandomize=True, deadline=None)
@given(slopes())
def test_any_slope_loads_back_equal(tmp_path_factory, slope):
    assert load_slope(save_slope(slope, tmp_path_factory.getbasetemp() / "slope.toml")) == slope


def test_every_case_loads_back_equal_and_is_written_the_same_again(tmp_path):
    assert len(FILES) > 50
    for file in FILES:
        slope = load_slope(file)
        again = load_slope(save_slope(slope, tmp_path / "first.toml"))
        assert again == slope, file.name
        second = save_slope(again, tmp_path / "second.toml")
        assert second.read_bytes() == (tmp_path / "first.toml").read_bytes()


def test_the_file_reads_as_one_typed_by_hand(tmp_path):
    layer = {"unit_weight": 20, "cohesion": RandomVariable(mean=9, cov=0.2)}
    slope = Slope(units="si", geometry={"height": 10, "slope": 30}, layers=[layer])
    assert save_slope(slope, tmp_path / "new" / "slope.toml").read_text("utf-8") == (
        'units = "si"\n\n[geometry]\nheight = 10\nslope = 30\n\n'
        "[[layers]]\nunit_weight = 20\ncohesion = { mean = 9, cov = 0.2 }\n"
    )
    with pytest.raises(InputError, match=r"must end in \.toml"):
        save_slope(slope, tmp_path / "model.stix")
