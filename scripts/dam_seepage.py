"""Recompute the steady seepage of the zoned_dam example, by finite differences.

Darcy flow is balanced on a grid of cells. Above the water table a soil's permeability falls away
with suction, so the table is found by iteration. The reservoir fixes the head upstream, and the
tailwater is at the downstream ground. This is enough for a plausible field, and is no seepage
program: the sloping boundaries are stepped, and there is no seepage face.
"""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.path import Path as Outline
from scipy import ndimage, sparse
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse.linalg import spsolve

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
#: In m/s. Only their ratios matter.
PERMEABILITY = {"shell": 2e-5, "alluvium": 4e-6, "filter": 2e-4, "core": 1e-7}
RESERVOIR, TAILWATER = 14.0, 0.0
DOWNSTREAM_TOE, CREST = 20.0, 62.0  # their x
CELL = 0.5  # m
DRYING_HEAD = 1.0  # m of suction, over which the permeability falls e-fold
LEAST_WETNESS = 1e-3  # of the saturated permeability
RELAXATION = 0.3
TOLERANCE = 1e-3  # m of head
MOST_ITERATIONS = 300
LEVELS = 12  # points written on each vertical


def level_of(line: list[list[float]], x: np.ndarray) -> np.ndarray:
    return np.interp(x, *np.array(line).T)


def permeabilities(dam: dict[str, Any], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """That of each cell when saturated; 0 in the air and in the rock."""
    k = np.zeros(x.shape)
    for layer in dam["layers"]:
        inside = y <= layer.get("top", np.inf)
        if "polygon" in layer:
            points = np.c_[x.ravel(), y.ravel()]
            inside = Outline(layer["polygon"]).contains_points(points).reshape(x.shape)
        k[inside] = PERMEABILITY[layer["name"]]
    geometry = dam["geometry"]
    return k * (y < level_of(geometry["ground"], x)) * (y > level_of(geometry["base"], x))


def balanced_heads(k: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    """The heads at which no cell gains water. `fixed` is NaN where the head is free."""
    number = np.arange(k.size).reshape(k.shape)
    a = np.r_[number[:-1].ravel(), number[:, :-1].ravel()]
    b = np.r_[number[1:].ravel(), number[:, 1:].ravel()]
    k = k.ravel()
    in_series = 2.0 * k[a] * k[b] / np.maximum(k[a] + k[b], 1e-300)
    links = sparse.coo_array((in_series, (a, b)), shape=(k.size, k.size))
    flow = sparse.csgraph.laplacian((links + links.T).tocsr()).tocsr()
    head = np.nan_to_num(fixed).ravel()
    free = np.flatnonzero(np.isnan(fixed).ravel() & (k > 0.0))
    head[free] = spsolve(flow[free][:, free], -(flow @ head)[free])
    return head.reshape(fixed.shape)


def steady_heads(k: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The total head in each cell. One outside the soil takes that of the nearest within."""
    at_ground = (k > 0.0) & (np.roll(k, -1, axis=1) == 0.0)
    fixed = np.full(k.shape, np.nan)
    fixed[at_ground & (x > CREST) & (y < RESERVOIR)] = RESERVOIR
    fixed[at_ground & (x < DOWNSTREAM_TOE)] = TAILWATER
    head = balanced_heads(k, fixed)
    for _ in range(MOST_ITERATIONS):
        wetness = np.exp(np.minimum(head - y, 0.0) / DRYING_HEAD).clip(LEAST_WETNESS)
        change = balanced_heads(k * wetness, fixed) - head
        head += RELAXATION * change
        if np.abs(change).max() < TOLERANCE:
            _, nearest = ndimage.distance_transform_edt(k == 0.0, return_indices=True)
            return head[tuple(nearest)]
    raise RuntimeError("the water table did not settle")


def main() -> None:
    dam = tomllib.loads((EXAMPLES / "zoned_dam.toml").read_text("utf-8"))
    ground, base = dam["geometry"]["ground"], dam["geometry"]["base"]
    across = np.arange(0.5 * CELL, ground[-1][0], CELL)
    up = np.arange(-8.0 + 0.5 * CELL, 17.0, CELL)
    x, y = np.meshgrid(across, up, indexing="ij")
    head = steady_heads(permeabilities(dam, x, y), x, y)
    head_at = RegularGridInterpolator((across, up), head, bounds_error=False, fill_value=None)

    lines = ["The seepage field of zoned_dam.,,", "x (m),y (m),total head (m)"]
    for at in [*range(0, 44, 4), *range(44, 70), *range(70, 131, 4)]:  # closer through the core
        levels = np.linspace(level_of(base, np.array(at)), level_of(ground, np.array(at)), LEVELS)
        lines += [f"{at},{level:z.2f},{float(head_at((at, level))):z.2f}" for level in levels]
    (EXAMPLES / "zoned_dam_heads.csv").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
