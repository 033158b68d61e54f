"""Generated files give a finite answer or an InputError: never a traceback, a hang or NaN.

Refusing every file would meet that, so at least 70 % of the files that were not spoilt on purpose
must be solved. The rest are those whose extreme values do not go together.

SLOPECAL_TEST_EXAMPLES=1000 makes a longer search.
"""

import faulthandler
import json
import math
import os

import pytest
from hypothesis import HealthCheck, Phase, event, given, note, settings
from hypothesis import strategies as st
from small_sweeps import SLOPE_FILE

from slopecal import (
    InputError,
    analyze,
    calibrate,
    load_slope,
    load_sweep,
    probability_of_failure,
)

pytestmark = pytest.mark.filterwarnings("ignore::slopecal.InputWarning")
LEAST_SHARE_SOLVED = 0.7
#: Many valid sweeps rightly give no psi: their target is unattainable, or their samples too few.
LEAST_SHARE_WITH_PSI = 0.3
pick = st.sampled_from
METHODS = pick(["bishop", "spencer", "ordinary", "janbu", "morgenstern-price"])
ODD = pick(
    [0, -1, 1e-300, 1e-9, 1e9, 1e300, math.inf, math.nan, True, "", "2:1", [], [[]], {}, [1, 2, 3]]
)


def examples(count):
    count = int(os.environ.get("SLOPECAL_TEST_EXAMPLES", count))
    # No shrinking: it would take many minutes, and the files are short.
    return settings(
        max_examples=count, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("generated") / "file.toml"


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value)


def attempt(file, content, job):
    """The job's result, or None after a clean error."""
    if isinstance(content, dict):
        content = "\n".join(f"{key} = {as_toml(value)}" for key, value in content.items()).encode()
    note(content.decode(errors="replace"))
    file.write_bytes(content)
    faulthandler.dump_traceback_later(300, exit=True, file=2)  # a kernel cannot be interrupted
    try:
        result = job(file)
        event("answered")
        return result
    except InputError as error:
        assert error.problem and "\n" not in str(error)
        return None
    finally:
        faulthandler.cancel_dump_traceback_later()


def table(required, **optional):
    return st.fixed_dictionaries(required, optional=optional)


def number(low, high):
    return st.one_of(
        pick([low, high]), st.integers(0, 100).map(lambda k: low + (high - low) * k / 100)
    )


def quantity(low, high):
    variable = table(
        {"mean": number(low + 0.01 * (high - low), high), "cov": pick([0.2, 0, 0.05, 1.5])},
        distribution=pick(["lognormal", "gamma", "uniform"]),
    )
    return st.one_of(variable, number(low, high))


def line(low, high):
    """From x = 0 to 60, vertical steps included."""
    inner = st.lists(st.tuples(number(5, 55), number(low, high)), min_size=1, max_size=3)
    ends = st.tuples(number(low, high), inner, number(low, high))
    return ends.map(lambda e: [(0, e[0]), *sorted(e[1]), (60, e[2])])


def layer(**required):
    strength = {"unit_weight": quantity(5, 25), "cohesion": quantity(0, 60)}
    return table(strength | required, friction_angle=quantity(0, 50), ru=quantity(0, 0.9))


SLOPES = table(
    {
        "units": pick(["si", "us"]),
        "geometry": st.one_of(
            table({"height": number(0.5, 30), "slope": number(5, 90)}, depth=number(0, 20)),
            table({"ground": line(0, 15), "base": number(-10, 0)}),
        ),
        "layers": st.tuples(
            layer(), st.lists(layer(top=st.one_of(number(-10, 15), line(-10, 15))), max_size=2)
        ).map(lambda both: [both[0], *both[1]]),
        "search": table({"circles": pick([60, 20])}, min_depth=number(0, 2)),
    },
    water=table({"piezometric_line": line(-5, 20)}),
    seismic=table({"kh": quantity(0, 0.8)}),
    tension_crack=table({"depth": number(0.3, 3)}, water_depth=number(0, 0.3)),
    surcharges=st.tuples(table({"x": pick([[0, 9], [1, 60]]), "pressure": quantity(0, 300)})),
    line_loads=st.tuples(
        table({"x": number(0, 9), "force": quantity(0, 900)}, angle=number(-90, 90))
    ),
    reinforcement=st.tuples(
        table(
            {
                "start": pick([[0, 0], [1, 0.1], [20, 0]]),
                "length": number(1, 20),
                "strength": quantity(0, 2000),
            },
            mode=pick(["passive"]),
            direction=pick(["tangent"]),
            anchorage_length=number(0, 5),
        )
    ),
)
SWEEPS = table(
    {
        "units": pick(["si", "us"]),
        "method": METHODS,
        "samples": pick([300] * 8 + [20, 1]),  # 20 are too few for most targets
        "slices": pick([6, 4]),
        "grid": table(
            {
                "lambda_cphi": pick([10, 0, math.inf, 1e-9, 1e9]),
                "cov": st.lists(pick([0.2] * 3 + [0, 1e-9, 0.6, 3]), min_size=1, max_size=2),
                "target_pf": pick([0.1, 0.5, [0.05, 1e-300]]),
            },
            slope=pick(["2H:1V", 0.5, 90]),
            height=pick([1e-3, 1e5]),
            depth_ratio=pick([1, 20]),
            ru=pick([0.3, 0.99]),
            ru_cov=pick([0, 1]),
            surcharge=pick([20, 1e8]),
            unit_weight_cov=pick([0.05, 3]),
            load_factor=pick([0.1, 10]),
            bias=pick([0.1, 10]),
            correlation=pick([-0.5, -1, 1]),
            friction_variable=pick(["angle"]),
        ),
    },
    surface=pick(["critical"]),
    sampler=pick(["mc", "lhs"]),
    separate_factors=st.booleans(),
    soil=table({}, cohesion=pick(["normal"]), friction=pick(["lognormal"])),
)


def spoilt(tables, data):
    """The tables with one value, at any depth, made odd."""
    if (
        not isinstance(tables, dict | list | tuple)
        or not tables
        or data.draw(st.integers(0, 5)) == 5
    ):
        return data.draw(ODD)
    copy = dict(tables) if isinstance(tables, dict) else list(tables)
    key = data.draw(pick(list(copy) if isinstance(copy, dict) else range(len(copy))))
    copy[key] = spoilt(copy[key], data)
    return copy


def with_odd_value(tables, data):
    key = data.draw(pick(list(tables)))
    return tables | {key: spoilt(tables[key], data)}


class Attempts:
    """Runs a job on generated files, and counts how many of the unspoilt ones it solves."""

    def __init__(self, file):
        self.file = file
        self.solved = []

    def run(self, tables, job, data, spoil_one_in):
        if data.draw(st.integers(1, spoil_one_in)) == spoil_one_in:
            return attempt(self.file, with_odd_value(tables, data), job)
        result = attempt(self.file, tables, job)
        self.solved.append(result is not None)
        return result


def assert_share(outcomes, least):
    assert len(outcomes) >= 5
    assert sum(outcomes) >= least * len(outcomes), f"only {sum(outcomes)} of {len(outcomes)}"


def test_factor_of_safety(file):
    attempts = Attempts(file)

    @examples(60)
    @given(SLOPES, METHODS, st.data())
    def check(tables, method, data):
        def job(path):
            return analyze(load_slope(path), method, slices=12)

        if analysis := attempts.run(tables, job, data, spoil_one_in=2):
            assert 0 <= analysis.factor_of_safety < math.inf

    check()
    assert_share(attempts.solved, LEAST_SHARE_SOLVED)


def test_probability_of_failure(file):
    attempts = Attempts(file)

    @examples(15)
    @given(SLOPES, METHODS, st.data())
    def check(tables, method, data):
        def job(path):
            slope = load_slope(path)
            return probability_of_failure(slope, "mc", method, slices=8, samples=200, jobs=1)

        if reliability := attempts.run(tables, job, data, spoil_one_in=4):
            low, high = reliability.pf_interval
            assert 0 <= low <= high <= 1
            assert reliability.pf is None or low <= reliability.pf <= high

    check()
    assert_share(attempts.solved, LEAST_SHARE_SOLVED)


def test_sweeps(file):
    attempts = Attempts(file)
    has_psi = []

    @examples(20)
    @given(SWEEPS, st.data())
    def check(tables, data):
        if calibration := attempts.run(tables, run_sweep, data, spoil_one_in=4):
            for row in calibration.rows:
                check_row(row)
            has_psi.append(any(row["status"] == "ok" for row in calibration.rows))

    check()
    assert_share(attempts.solved, LEAST_SHARE_SOLVED)
    assert_share(has_psi, LEAST_SHARE_WITH_PSI)


def run_sweep(path):
    return calibrate(load_sweep(path), jobs=1)


def check_row(row):
    assert not any(isinstance(value, float) and math.isnan(value) for value in row.values())
    assert row["status"] != "failed" or "Error" not in row["note"].partition(":")[0]
    if row["status"] == "ok":
        assert 0 <= row["psi_low"] <= row["psi"] <= row["psi_high"] < math.inf
    else:
        assert row["psi"] is None and row["note"]


@examples(300)
@given(st.one_of(SWEEPS, SLOPES), st.data())
def test_reading_odd_values(file, tables, data):
    load = load_sweep if "grid" in tables else load_slope
    if model := attempt(file, with_odd_value(tables, data), load):
        assert "nan" not in repr(model)


def test_reading_damaged_bytes(file):
    content = SLOPE_FILE.encode()
    file.write_bytes(content)
    assert load_slope(file).units == "si"  # undamaged, it is read

    @examples(200)
    @given(st.integers(0, len(content)), st.integers(0, 9), st.binary(max_size=6))
    def check(start, length, junk):
        if slope := attempt(file, content[:start] + junk + content[start + length :], load_slope):
            assert slope.units == "si"

    check()
