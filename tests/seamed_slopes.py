"""Slopes that do not fail on a circle: the stored ones, and generated ones."""

import json

import numpy as np
from slopes import CASES

from slopecal import Slope, load_slope

FOLDER = CASES / "any_shape"
#: By case: Spencer's lowest F and the pf of any shape, from an independent solver.
REFERENCES = {c["case"]: c for c in json.loads((FOLDER / "expected.json").read_text("utf-8"))}


def seamed(name):
    return load_slope(FOLDER / f"{name}.toml")


def generated(seed):
    """A cutting with one or two seams, which may be benched, wet or loaded.

    A seam is level, dipping or folded, and from 3 mm to 1 m thick.
    """
    rng = np.random.default_rng(seed)
    height, run = rng.uniform(6, 15), rng.uniform(1.2, 2.5)
    crest = height * run
    ground = [(-40, 0), (0, 0), (crest, height), (90, height)]
    if rng.random() < 0.4:
        bench = [(crest / 2, height / 2), (crest / 2 + 5, height / 2)]
        ground = [(-40, 0), (0, 0), *bench, (crest + 5, height), (90, height)]

    def soil(cohesion, friction_angle, **more):
        strength = {
            "cohesion": rng.uniform(*cohesion),
            "friction_angle": rng.uniform(*friction_angle),
        }
        return {"unit_weight": 19, **strength, **more}

    layers = [soil((5, 25), (20, 34))]
    x = np.array([-40, -5, 0.3 * crest, 0.7 * crest, 1.3 * crest, 90])
    dip, folds = rng.choice([0.0, 0.1, -0.04]), rng.choice([0.0, 0.0, 0.6]) * rng.normal(size=6)
    for level in (rng.uniform(0.2, 0.6) * height, rng.uniform(-4, -0.3))[rng.integers(2) :]:
        top = np.c_[x, level + dip * x + folds]
        thickness = 10 ** rng.uniform(-2.5, 0)
        layers.append(soil((0, 4), (5, 16), top=top.tolist()))
        layers.append(soil((8, 30), (22, 34), top=(top - [0, thickness]).tolist()))

    tables = {"geometry": {"ground": ground, "base": -10}, "layers": layers}
    if rng.random() < 0.3:
        line = [(-40, -0.5), (0, -0.5), (crest + 5, 0.4 * height), (90, 0.5 * height)]
        tables["water"] = {"piezometric_line": line}
    if rng.random() < 0.3:
        tables["surcharges"] = [{"x": [crest + 6, crest + 14], "pressure": rng.uniform(10, 80)}]
    return Slope(units="si", **tables)


def weakened(slope, number, share):
    """The slope with the strength of one layer, by its number, multiplied by `share`."""
    layers = list(slope.layers)
    layer = layers[number]
    layers[number] = layer.replace(
        cohesion=share * layer.cohesion, friction_angle=share * layer.friction_angle
    )
    return slope.replace(layers=layers)
