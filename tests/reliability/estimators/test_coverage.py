"""Over repeated seeds, each 95 % interval holds the exact pf about 95 % of the time.

SLOPECAL_COVERAGE_SEEDS=400 with pytest's -rP option prints the table in docs/estimators.md.
"""

import os
import sys

import numpy as np
import pytest
from scipy import stats
from standard_normal import parabola, plane, two_modes

from slopecal.reliability.estimators.dispatch import (
    estimate,
    find_design_points,
    importance_sampling,
)

SEEDS = int(os.environ.get("SLOPECAL_COVERAGE_SEEDS", "60"))

DIRECT = {
    "4 variables": (plane(0.02, 4), 5000, None),
    "1 variable": (plane(0.0313, 1), 4096, None),
    "4 failures": (plane(0.001, 2), 4000, None),
    "precision 10 %": (plane(0.02, 4), 10**6, 0.1),
    "precision 3 %": (plane(0.05, 2), 10**6, 0.03),
}
RARE = {
    "plane, 1e-6": plane(1e-6, 5),
    "two modes, 1e-6": two_modes(1e-6),
    "parabola": parabola(3),
    "medians fail": parabola(-2),
}
CASES = [(via, name, *case) for via in ("mc", "lhs", "sobol") for name, case in DIRECT.items()]
CASES += [("importance", name, case, 2000, None) for name, case in RARE.items()]
CASES += [("importance", "precision 5 %", two_modes(1e-6), 10**6, 0.05)]
CASES += [("subset", name, case, 10_000, None) for name, case in RARE.items()]
CASES += [("subset", "precision 3 %", plane(0.01, 2), 10**6, 0.03)]


@pytest.mark.parametrize(
    ("via", "name", "case", "samples", "precision"), CASES, ids=[f"{c[0]}, {c[1]}" for c in CASES]
)
def test_interval_covers_the_exact_pf(via, name, case, samples, precision):
    limit_state, exact = case
    options = {"samples": samples, "precision": precision}
    seeds = range(SEEDS // 3 if via == "subset" and SEEDS <= 100 else SEEDS)
    if via == "importance":
        points = find_design_points(limit_state)
        results = [importance_sampling(limit_state, points, seed=s, **options) for s in seeds]
    else:
        results = [estimate(limit_state, via, seed=s, **options) for s in seeds]
    pf, low, high = np.array([(r.pf, *r.pf_interval) for r in results]).T
    covered = int(np.sum((low <= exact) & (exact <= high)))
    width = np.median(high - low) / (2 * 1.96 * pf.std())
    sys.stdout.write(
        f"| {via} | {name} | {100 * covered / len(seeds):.1f} % | {width:.2f} | "
        f"{pf.mean() / exact:.3f} |\n"
    )

    assert covered >= stats.binom.ppf(0.001, len(seeds), 0.95)
    # Coverage must not be bought with width.
    if name == "1 variable" and via != "mc":
        # Each replicate is right to a sample, so its scatter cannot show the error that is left.
        assert np.median(high - low) / 2 < 4 / samples
    else:
        assert width < 1.6
    if precision is None:
        assert abs(pf.mean() - exact) < 4 * pf.std() / len(seeds) ** 0.5
    else:
        assert np.all((high - low) / (2 * pf) <= precision)
