"""Every key of the slope file and the sweep file changes the answer, or else draws a warning.

A key that is added to either file needs a row in `SLOPE_ROWS` or `SWEEP_ROWS`. Each setting in
which it can do nothing needs a warning, and a row in `IDLE_IN_SLOPE` or `IDLE_IN_SWEEP`.
"""

import copy
import functools
import json
import math
import re
import typing

import pytest

from slopecal import (
    RandomVariable,
    Slope,
    Sweep,
    analyze,
    calibrate,
    check_design,
    embankment_reliability,
    probability_of_failure,
)
from slopecal.calibration.sweeps.cautions import cautions
from slopecal.files.slope_file import slope_from_tables
from slopecal.stability.model.inputs import Input
from slopecal.stability.slices.cautions import input_cautions

CIRCLE = (6, 16, 19)
RANDOM = {"mean": 10, "cov": 0.2}
SLOPE = {
    "units": "si",
    "geometry": {"ground": [[-30, 0], [0, 0], [16, 8], [50, 8]], "base": -6},
    "layers": [
        {"name": "fill", "unit_weight": 19, "cohesion": RANDOM, "friction_angle": 28},
        {"name": "clay", "top": 0, "unit_weight": 18, "cohesion": {"mean": 30, "cov": 0.2}},
    ],
    "search": {"circles": 200},
}
SWEEP = {
    "units": "si",
    "method": "bishop",
    "surface": "critical",
    "samples": 512,
    "grid": {"lambda_cphi": 4, "cov": 0.2, "target_pf": 0.1},
}


def changed(tables, changes):
    """A copy with values set at dotted paths. A path through a list means its first entry."""
    tables = copy.deepcopy(tables)
    for path, value in changes.items():
        *parents, key = path.split(".")
        table = tables
        for parent in parents:
            if parent == "clay":
                table = tables["layers"][1]
            else:
                table = table.setdefault(parent, {})
                table = table[0] if isinstance(table, list) else table
        table[key] = copy.deepcopy(value)
        if value is None:
            del table[key]
    return tables


def keys_of(model, prefix=""):
    """The dotted path of every key of a table, and of the tables within it."""
    for key, field in model.model_fields.items():
        inner = [kind for kind in classes_in(field.annotation) if issubclass(kind, Input)]
        if inner and key != "slopes":
            yield from keys_of(inner[0], f"{prefix}{key}.")
        else:
            yield prefix + key


def classes_in(annotation):
    if isinstance(annotation, type):
        yield annotation
    for part in typing.get_args(annotation):
        yield from classes_in(part)


# The answers that a key may change.


def on_circle(slope):
    return analyze(slope, "bishop", circle=CIRCLE).factor_of_safety


def to_eurocode(slope):
    quick = {"method": "bishop", "circle": CIRCLE, "via": "fosm"}
    return check_design(slope, preset="ec7-da3", **quick).factored_factor_of_safety


def searched(slope):
    return analyze(slope, "janbu", circles_only=not slope.search.noncircular).factor_of_safety


def sampled(slope):
    return probability_of_failure(slope, "mc", "bishop", circle=CIRCLE, samples=64, jobs=1).mean


def along_length(slope):
    quick = {"slices": 10, "samples": 20, "distances": (), "jobs": 1}
    return embankment_reliability(slope, circle=CIRCLE, **quick).beta


def title(model):
    return model.title


def names(slope):
    return [
        slope.names(table)
        for table in ("layers", "surcharges", "line_loads", "reinforcement", "piles")
    ]


def psi(sweep):
    (row,) = calibrate(sweep, jobs=1, circles_only=True).rows
    assert row["status"] == "ok"
    return row["psi"]


def psi_of_cohesion(sweep):
    return calibrate(sweep, jobs=1, circles_only=True).rows[0]["psi_cohesion"] or 0.0


WET = {"water.piezometric_line": [[-30, 0], [0, 0], [16, 5], [50, 5]]}
SIMPLE = {"geometry": {"height": 8, "slope": 30, "depth": 4}}
OUTSIDE = {"clay.top": None, "clay.polygon": [[0, -9], [20, -9], [10, -7]]}
ZONE = {"clay.top": None, "clay.polygon": [[0, -4], [20, -4], [10, -1]]}
BEDROCK = {"clay.cohesion": 0, "clay.top": -1}
GRADED = {"layers.cohesion_gradient": 1, "layers.cohesion_datum": 8}
TANGENT = {"layers.friction_angle": None, "layers.tan_phi": 0.5}
SOFT = {"layers.residual_cohesion": 4, "softening.residual_factor": 0.5}
SOFT_ANGLE = SOFT | {"layers.residual_friction_angle": 20}
PRESSURE = {"surcharges": [{"x": [16, 30], "pressure": 20}]}
FORCE = {"line_loads": [{"x": 18, "force": 50}]}
CRACK = {"tension_crack.depth": 2}
BAR = {"reinforcement": [{"start": [2, 1], "length": 19, "strength": 200}]}
TIE = {"reinforcement": [{"start": [2, 1], "end": [25, 1], "strength": 200}]}
STACK = BAR | {"reinforcement.count": 2, "reinforcement.spacing": 1}
PAIR = {
    "layers.friction_angle": {"mean": 28, "sd": 3},
    "correlations": [{"between": ["fill.cohesion", "clay.cohesion"], "rho": 0.5}],
}
LONG = {"embankment.length": 60, "clay.cohesion.autocorrelation.longitudinal": 30}

#: By key: the answer, the other keys that it needs, and a new value.
SLOPE_ROWS = {
    "title": (title, {}, "A fill"),
    "units": (on_circle, WET, "us"),
    "geometry.ground": (on_circle, {}, [[-30, 0], [0, 0], [14, 8], [50, 8]]),
    "geometry.base": (searched, {}, -1),
    "geometry.height": (on_circle, SIMPLE, 9),
    "geometry.slope": (on_circle, SIMPLE, 35),
    "geometry.depth": (searched, SIMPLE, 1),
    "layers.name": (names, {}, "sand"),
    "layers.top": (on_circle, {"layers.cohesion_gradient": 1, "layers.top": 8}, 9),
    "clay.polygon": (on_circle, ZONE, [[0, -4], [20, -4], [3, -1]]),
    "clay.impenetrable": (searched, BEDROCK, True),
    "layers.unit_weight": (on_circle, {}, 20),
    "layers.saturated_unit_weight": (on_circle, WET, 21),
    "layers.cohesion": (on_circle, {}, 12),
    "layers.friction_angle": (on_circle, {}, 30),
    "layers.tan_phi": (on_circle, TANGENT, 0.6),
    "layers.cohesion_gradient": (on_circle, GRADED, 2),
    "layers.cohesion_datum": (on_circle, GRADED, 4),
    "layers.ru": (on_circle, {}, 0.2),
    "layers.residual_cohesion": (on_circle, SOFT_ANGLE, 2),
    "layers.residual_friction_angle": (on_circle, SOFT_ANGLE, 15),
    "layers.residual_tan_phi": (on_circle, SOFT | {"layers.residual_tan_phi": 0.3}, 0.2),
    "layers.residual_cohesion_gradient": (on_circle, SOFT_ANGLE | GRADED, 0.5),
    "water.piezometric_line": (on_circle, {}, WET["water.piezometric_line"]),
    "water.unit_weight": (on_circle, WET, 10.2),
    "surcharges.name": (names, PRESSURE, "road"),
    "surcharges.x": (on_circle, PRESSURE, [20, 30]),
    "surcharges.action": (to_eurocode, PRESSURE, "permanent"),
    "surcharges.pressure": (on_circle, PRESSURE, [20, 40]),
    "line_loads.name": (names, FORCE, "crane"),
    "line_loads.x": (on_circle, FORCE, 20),
    "line_loads.action": (to_eurocode, FORCE, "permanent"),
    "line_loads.force": (on_circle, FORCE, 80),
    "line_loads.angle": (on_circle, FORCE, -20),
    "seismic.kh": (on_circle, {}, 0.1),
    "tension_crack.depth": (on_circle, {}, 2),
    "tension_crack.water_depth": (on_circle, CRACK, 2),
    "reinforcement.name": (names, BAR, "grid"),
    "reinforcement.start": (on_circle, BAR, [4, 2]),
    "reinforcement.end": (on_circle, TIE, [25, 3]),
    "reinforcement.length": (on_circle, BAR, 5),
    "reinforcement.count": (on_circle, STACK, 3),
    "reinforcement.spacing": (on_circle, STACK, 2),
    "reinforcement.strength": (on_circle, BAR, 100),
    "reinforcement.mode": (on_circle, BAR, "passive"),
    "reinforcement.direction": (on_circle, BAR, "tangent"),
    "reinforcement.anchorage_length": (on_circle, BAR, 6),
    "reinforcement.interaction": (on_circle, BAR, 0.2),
    "correlations.between": (sampled, PAIR, ["fill.friction_angle", "clay.cohesion"]),
    "correlations.rho": (sampled, PAIR, -0.5),
    "model_error": (sampled, {}, 0.9),
    "softening.residual_factor": (on_circle, SOFT_ANGLE, 1),
    "search.entry": (searched, {}, [35, 50]),
    "search.exit": (searched, {}, [2, 10]),
    "search.min_depth": (searched, {"clay.cohesion": 90}, 10),
    "search.circles": (lambda slope: len(analyze(slope, circles_only=True).trials), {}, 400),
    "search.noncircular": (searched, {}, True),
    "embankment.length": (along_length, LONG, 10),
    "embankment.ends": (along_length, LONG, "ellipsoidal"),
    "embankment.spacing": (along_length, LONG, 30),
    "embankment.k0": (along_length, LONG, 2),
    # The keys of any random input
    "clay.cohesion.mean": (on_circle, {}, 35),
    "clay.cohesion.cov": (sampled, {}, 0.1),
    "clay.cohesion.sd": (sampled, {"clay.cohesion": {"mean": 30, "sd": 6}}, 3),
    "clay.cohesion.distribution": (sampled, {}, "lognormal"),
    "clay.cohesion.min": (sampled, {}, 25),
    "clay.cohesion.max": (sampled, {}, 35),
    "clay.cohesion.autocorrelation.horizontal": (sampled, {}, 20),
    "clay.cohesion.autocorrelation.vertical": (sampled, {}, 2),
    "clay.cohesion.autocorrelation.longitudinal": (along_length, LONG, 10),
}

AQUIFER = {"water.lines": [{"name": "deep", "points": [[-30, 3], [50, 3]]}]}
NAMED = AQUIFER | {"layers.water": "deep"}
REFERENCE = WET | AQUIFER | {"water.lines.at": [[-30, -4], [50, -4]]}
SUCTION = WET | {"layers.suction_angle": 15, "layers.max_suction": 20}
FIELD = [[-30, -6, 40], [50, -6, 110], [50, 8, -30], [-30, 8, -100]]
SLOPE_ROWS |= {
    "water.phreatic": (on_circle, {"water.piezometric_line": [[-30, -4], [50, 7]]}, True),
    "water.rise": (on_circle, WET, -1),
    "water.pore_pressures": (on_circle, {}, FIELD),
    "water.lines.name": (lambda slope: slope.water.lines[0].name, REFERENCE, "sand"),
    "water.lines.points": (on_circle, NAMED, [[-30, 2], [50, 2]]),
    "water.lines.rise": (on_circle, NAMED, -1),
    "water.lines.phreatic": (on_circle, NAMED | {"water.lines.points": [[-30, 0], [50, 6]]}, True),
    "water.lines.at": (on_circle, REFERENCE, [[-30, -1], [50, -1]]),
    "layers.water": (on_circle, WET, "none"),
    "layers.suction_angle": (on_circle, SUCTION, 20),
    "layers.max_suction": (on_circle, SUCTION, 5),
    "surcharges.consolidation": (on_circle, WET | PRESSURE, 0.2),
}

ROCK = {"ucs": 500, "gsi": 40, "mi": 10}
ROCK_CONSTANTS = {"ucs": 500, "mb": 1, "s": 0.001, "a": 0.5}
SHANSEP = {"ratio": 0.3, "exponent": 0.8, "pop": 20}
PAST_STRESS = [[-40, -9, 300], [60, -9, 300], [60, 12, 300], [-40, 12, 300]]
#: By strength law: its table, and new values for some of its keys.
LAWS = [
    ("power_curve", {"a": 1.4, "b": 0.8}, {"a": 1.6, "b": 0.9, "c": 5, "d": 5}),
    ("hoek_brown", ROCK, {"ucs": 800, "gsi": 50, "mi": 15, "disturbance": 0.5}),
    ("hoek_brown", ROCK_CONSTANTS, {"mb": 2, "s": 0.01, "a": 0.6}),
    ("shansep", SHANSEP, {"ratio": 0.4, "exponent": 0.6, "pop": 40, "minimum": 40}),
    ("shansep", SHANSEP, {"past_stress": PAST_STRESS}),
    ("shansep", {"ratio": 0.3, "exponent": 0.8, "ocr": 2}, {"ocr": 3}),
]


def rows_of_laws(table, needs):
    """The rows of a table that may hold a strength other than c and phi."""
    envelope = needs | {f"{table}.envelope": [[0, 0], [50, 40], [200, 110]]}
    rows = {f"{table}.envelope": (on_circle, envelope, [[0, 5], [200, 90]])}
    for law, keys, values in LAWS:
        for key, value in values.items():
            rows[f"{table}.{law}.{key}"] = (on_circle, needs | {f"{table}.{law}": keys}, value)
    return rows


DRY_CRUST = WET | {"layers.above_water.cohesion": 5}
LOWERED = {
    "water.piezometric_line": [[-30, 7], [50, 7]],
    "drawdown.piezometric_line": [[-30, 0], [0, 0], [14, 7], [50, 7]],
    "layers.undrained_envelope": {"intercept": 5, "angle": 12, "kind": "kc1"},
    "clay.cohesion": 60,
}
SLOPE_ROWS |= rows_of_laws("layers", {"layers.cohesion": None, "layers.friction_angle": None})
SLOPE_ROWS |= rows_of_laws("layers.above_water", WET)
SLOPE_ROWS |= {
    "layers.strength_factor": (on_circle, {}, 0.8),
    "layers.above_water.cohesion": (on_circle, DRY_CRUST, 15),
    "layers.above_water.friction_angle": (on_circle, DRY_CRUST, 30),
    "layers.above_water.tan_phi": (on_circle, DRY_CRUST, 0.5),
    "layers.undrained_envelope.intercept": (on_circle, LOWERED, 2),
    "layers.undrained_envelope.angle": (on_circle, LOWERED, 8),
    "layers.undrained_envelope.kind": (on_circle, LOWERED, "r"),
    "drawdown.piezometric_line": (on_circle, LOWERED, [[-30, 4], [50, 4]]),
}

PILES = {"piles": [{"top": [8, 4], "bottom": [8, -6], "spacing": 2, "shear": 200}]}
BORED = PILES | {"piles.shear": None, "piles.diameter": 0.6}
SLOPE_ROWS |= {
    "seismic.kv": (on_circle, {}, 0.1),
    "piles.name": (names, PILES, "wall"),
    "piles.top": (on_circle, BORED, [8, 2]),
    "piles.bottom": (on_circle, PILES, [8, 0]),
    "piles.spacing": (on_circle, PILES, 3),
    "piles.shear": (on_circle, PILES, 100),
    "piles.diameter": (on_circle, BORED, 0.4),
    "piles.mode": (on_circle, PILES, "passive"),
    "clay.cohesion.nominal": (on_circle, {}, 22),
}

LOADED = {"grid.surcharge": 40}
FILES = {"grid.lambda_cphi": None, "slopes": {"a.toml": SLOPE}}
SWEEP_ROWS = {
    "title": (title, {}, "Fills"),
    "units": (psi, LOADED, "us"),
    "method": (psi, {}, "ordinary"),
    "surface": (psi, FILES, "search"),
    "sampler": (psi, {}, "mc"),
    "samples": (psi, {}, 1024),
    "seed": (psi, {}, 1),
    "slices": (psi, {}, 8),
    "separate_factors": (psi_of_cohesion, {}, True),
    "slopes": (psi, FILES, {"a.toml": changed(SLOPE, {"clay.top": -2})}),
    "grid.lambda_cphi": (psi, {}, 10),
    "grid.slope": (psi, {}, 45),
    "grid.height": (psi, LOADED, 4),
    "grid.depth_ratio": (psi, {"grid.lambda_cphi": 0.5}, 1),
    "grid.ru": (psi, {}, 0.3),
    "grid.ru_cov": (psi, {"grid.ru": 0.3}, 0.3),
    "grid.surcharge": (psi, {}, 40),
    "grid.unit_weight_cov": (psi, {}, 0.1),
    "grid.load_factor": (psi, {}, 1.2),
    "grid.friction_variable": (psi, {}, "angle"),
    "grid.bias": (psi, {}, 0.9),
    "grid.correlation": (psi, {}, -0.5),
    "grid.cov_cohesion": (psi, {}, 0.4),
    "grid.cov_friction": (psi, {}, 0.1),
    "grid.cov": (psi, {}, 0.1),
    "grid.target_pf": (psi, {}, 0.2),
    "soil.unit_weight": (psi, LOADED, 15),
    "soil.cohesion": (psi, {}, "normal"),
    "soil.friction": (psi, {}, "lognormal"),
}


def slope_with(changes):
    return slope_from_tables(changed(SLOPE, changes))


def sweep_with(changes):
    tables = changed(SWEEP, changes)
    slopes = {name: slope_from_tables(slope) for name, slope in tables.pop("slopes", {}).items()}
    return Sweep(slopes=slopes, **tables)


@functools.cache
def _answer(answer, build, changes):
    return answer(build(json.loads(changes)))


def assert_changes(build, key, answer, needs, value):
    before, after = (_answer(answer, build, json.dumps(c)) for c in (needs, needs | {key: value}))
    assert before is not None and after is not None
    assert after != (pytest.approx(before, rel=1e-6) if isinstance(before, float) else before)


def test_every_key_has_a_row():
    rows = {re.sub(r"^clay\.(\w+)$", r"layers.\1", key) for key in SLOPE_ROWS}
    assert rows == {*keys_of(Slope), *keys_of(RandomVariable, "clay.cohesion.")}
    assert set(SWEEP_ROWS) == set(keys_of(Sweep))


@pytest.mark.parametrize("key", SLOPE_ROWS)
def test_a_key_of_the_slope_file_changes_the_answer(key):
    _, needs, value = SLOPE_ROWS[key]
    assert_changes(slope_with, key, *SLOPE_ROWS[key])
    assert "key_unused" not in [w.code for w in input_cautions(slope_with(needs | {key: value}))]


@pytest.mark.parametrize("key", SWEEP_ROWS)
def test_a_key_of_the_sweep_file_changes_the_answer(key):
    _, needs, value = SWEEP_ROWS[key]
    assert_changes(sweep_with, key, *SWEEP_ROWS[key])
    assert cautions(sweep_with(needs | {key: value})) == []


FLOODED = {"water.piezometric_line": [[-30, 9], [50, 9]], "layers.saturated_unit_weight": 20}
CONSTANT = {"clay.cohesion.cov": 0}
#: The answer, the setting, the change that does nothing there, and how its warning starts.
IDLE_IN_SLOPE = [
    (on_circle, {}, {"layers.top": 20}, "fill.top"),
    (on_circle, {}, {"layers.saturated_unit_weight": 21}, "fill.saturated_unit_weight"),
    (on_circle, FLOODED, {"layers.unit_weight": {"mean": 17, "cov": 0.1}}, "fill.unit_weight"),
    (on_circle, {}, {"layers.cohesion_datum": 4}, "fill.cohesion_datum"),
    (on_circle, {}, GRADED | {"layers.cohesion_datum": 0}, "fill.cohesion_gradient"),
    (on_circle, {"clay.top": -5, "clay.impenetrable": True}, {"clay.cohesion": 5}, "clay's"),
    (on_circle, OUTSIDE, {"clay.cohesion": 5}, "clay has no area"),
    (on_circle, {}, {"clay.ru": 0.3}, "clay.ru"),
    (on_circle, {"clay.top": -7}, {"clay.cohesion": 5}, "clay has no area"),
    (on_circle, {}, {"water.piezometric_line": [[-30, -7], [50, -7]]}, "The piezometric line"),
    (on_circle, {}, {"water.phreatic": True}, "water.phreatic"),
    (on_circle, WET | {"water.pore_pressures": FIELD}, {"water.phreatic": True}, "water.phreatic"),
    (on_circle, WET, AQUIFER, "The line deep"),
    (on_circle, WET | {"water.pore_pressures": FIELD}, REFERENCE, "deep.at"),
    (
        on_circle,
        {"layers.water": "none", "clay.water": "none"},
        {"water.pore_pressures": FIELD},
        "water.pore_pressures",
    ),
    (on_circle, {}, {"layers.suction_angle": 15}, "fill.suction_angle"),
    (on_circle, WET, {"layers.max_suction": 20}, "fill.max_suction"),
    (on_circle, PRESSURE, {"surcharges.consolidation": 0.2}, "surcharge1.consolidation"),
    (on_circle, CRACK, {"water.unit_weight": 10}, "water.unit_weight"),
    (on_circle, {}, PRESSURE | {"surcharges.x": [50, 60]}, "surcharge1"),
    (on_circle, {}, BAR | {"reinforcement.strength": 0}, "reinforcement1"),
    (on_circle, {}, BAR | {"reinforcement.interaction": 0}, "reinforcement1"),
    (on_circle, {}, BAR | {"reinforcement.start": [2, -8]}, "reinforcement1"),
    (on_circle, BAR, STACK | {"reinforcement.count": 1}, "reinforcement1.spacing"),
    (on_circle, STACK, {"reinforcement.spacing": [1, 2]}, "reinforcement1.spacing"),
    (on_circle, {}, PILES | {"piles.shear": 0}, "pile1"),
    (on_circle, {}, PILES | {"piles.top": [8, -7], "piles.bottom": [8, -9]}, "pile1"),
    (on_circle, {}, {"model_error": {"mean": 1, "sd": 0.1, "nominal": 0.9}}, "model_error.nom"),
    (sampled, CONSTANT, {"clay.cohesion.autocorrelation.vertical": 2}, "clay.cohesion.auto"),
    (sampled, {}, {"clay.cohesion.autocorrelation": {}}, "clay.cohesion.autocorrelation"),
    (sampled, {}, {"clay.cohesion.autocorrelation.longitudinal": 9}, "clay.cohesion.auto"),
    (sampled, CONSTANT, {"correlations": PAIR["correlations"]}, "correlations[1]"),
    (along_length, LONG | {"layers.friction_angle": 0}, {"embankment.k0": 2}, "embankment.k0"),
]

CLAY, SAND = {"grid.lambda_cphi": 0}, {"grid.lambda_cphi": math.inf, "surface": "search"}
OWN_COVS = FILES | {"grid.cov": None}
UNDRAINED = FILES | {"slopes": {"a.toml": changed(SLOPE, {"layers.friction_angle": 0})}}
IDLE_IN_SWEEP = [
    (CLAY, "grid.ru", 0.3),
    (CLAY, "grid.cov_friction", 0.1),
    (CLAY, "grid.friction_variable", "angle"),
    (CLAY, "grid.correlation", 0.5),
    (CLAY, "soil.friction", "lognormal"),
    (SAND, "grid.cov_cohesion", 0.4),
    (SAND, "grid.depth_ratio", 1),
    (SAND, "grid.load_factor", 1.2),
    (SAND, "grid.unit_weight_cov", 0.1),
    (SAND, "soil.cohesion", "normal"),
    ({}, "grid.ru_cov", 0.2),
    (FILES, "units", "us"),
    (FILES, "soil.unit_weight", 15),
    (OWN_COVS, "soil.cohesion", "lognormal"),
    (OWN_COVS, "soil.friction", "lognormal"),
    (OWN_COVS, "grid.friction_variable", "angle"),
    (OWN_COVS, "grid.correlation", 0.5),
    (UNDRAINED, "grid.cov_friction", 0.1),
]


@pytest.mark.parametrize(("answer", "setting", "change", "start"), IDLE_IN_SLOPE)
def test_a_key_that_does_nothing_to_a_slope_is_named(answer, setting, change, start):
    slope = slope_with(setting | change)
    assert answer(slope) == pytest.approx(answer(slope_with(setting)), rel=1e-9)
    (warning,) = input_cautions(slope)
    assert warning.startswith(start)


@pytest.mark.parametrize(("setting", "key", "value"), IDLE_IN_SWEEP)
@pytest.mark.filterwarnings("ignore::slopecal.InputWarning")
def test_a_key_that_does_nothing_to_a_sweep_is_named(setting, key, value):
    setting = setting | {"samples": 2**16}  # one more random input draws other samples
    sweep = sweep_with(setting | {key: value})
    assert psi(sweep) == pytest.approx(_answer(psi, sweep_with, json.dumps(setting)), abs=5e-4)
    (warning,) = cautions(sweep)
    assert (warning.code, warning.values["key"]) == ("sweep_key_unused", key)


@pytest.mark.parametrize("error", [0, 0.1, {"mean": 0, "sd": 0.05}, 5])
def test_a_model_error_that_is_no_multiplier_is_named(error):
    (warning,) = input_cautions(slope_with({"model_error": error}))
    assert warning.code == "unusual_model_error"
