"""Design checks: the report's examples, the round trip, and what each factor multiplies."""

import json
import math

import numpy as np
import pytest
from scipy.stats import norm
from slopes import busy, case, simple
from typer.testing import CliRunner

from slopecal import (
    InputError,
    RandomVariable,
    Slope,
    analyze,
    check_design,
    probability_of_failure,
    write_example,
)
from slopecal.calibration.checks.presets import PRESETS
from slopecal.calibration.psi.design import design_for
from slopecal.calibration.psi.factoring import factored
from slopecal.calibration.psi.factors import sample_factors
from slopecal.cli import app
from slopecal.stability.findings import codes_of

QUICK = {"method": "bishop", "samples": 2**15, "jobs": 1, "circles_only": True}
FEW_CIRCLES = {"circles": 1500}


def lognormal(mean, cov, **more):
    return RandomVariable(mean=mean, cov=cov, distribution="lognormal", **more)


def loehr(**soil):
    geometry = {"height": 30, "slope": "2.5H:1V"}
    return Slope(units="us", geometry=geometry, layers=[{"unit_weight": 125} | soil])


@pytest.mark.parametrize(
    ("soil", "psi", "unfactored", "printed", "acceptable"),
    [
        ({"cohesion": 1000}, 0.67, 2.422, 670, True),
        ({"cohesion": 100, "friction_angle": 22}, 0.67, 1.462, 15, False),
        ({"cohesion": 1000}, 0.31, 2.422, 310, False),
        ({"cohesion": 100, "friction_angle": 22}, 0.61, 1.462, 14, False),
    ],
)
def test_the_reports_examples_with_its_own_factors(soil, psi, unfactored, printed, acceptable):
    found = check_design(loehr(**soil), psi=psi)
    assert found.acceptable is acceptable
    assert found.factored_factor_of_safety == pytest.approx(psi * unfactored, rel=0.005)
    assert round(found.inputs[-1].factored) == printed
    assert found.pf is None
    if psi == 0.67:  # section 4.4 matches allowable-stress design
        assert check_design(loehr(**soil), preset="general").acceptable is acceptable


def test_section_5_9_with_factors_calibrated_on_the_slope():
    short = check_design(loehr(cohesion=lognormal(1000, 0.5)), pf=0.01, jobs=1)
    assert short.psi == pytest.approx(0.298, abs=0.002)
    spread = math.sqrt(math.log(1.25))
    exact = 0.5 * math.erfc((math.log(2.422) / spread - spread / 2) / math.sqrt(2))
    assert short.pf == pytest.approx(exact, rel=0.02)
    soil = {"cohesion": lognormal(100, 0.2), "friction_angle": RandomVariable(mean=22, cov=0.2)}
    long = check_design(loehr(**soil), pf=0.01, jobs=1)
    assert 0.541 < long.psi < 0.626  # lambda is 15, between the references at 50 and 10
    assert not short.acceptable and not long.acceptable and long.pf > 0.01


def test_the_presets_are_table_4_1():
    printed = [0.67, 0.80, 1.0, 0.67, 0.80, 0.80, 0.87, 0.91, 1.0, 0.80, 0.91]
    assert [round(preset.psi, 2) for preset in PRESETS] == printed


def tied(mode, **law):
    bar = {"start": [4, 2], "length": 20, "strength": 150, "mode": mode} | law
    return simple(cohesion=8, friction_angle=20).replace(reinforcement=[bar])


@pytest.mark.parametrize(
    "slope", [busy(), tied("active"), tied("passive"), tied("passive", interaction=0.2)]
)
@pytest.mark.parametrize("preset", ["F=1.3", 1.3])
def test_a_preset_is_allowable_stress_design(slope, preset):
    found = check_design(slope, preset=preset, method="bishop", circles_only=True)
    unfactored = found.nominal.factor_of_safety
    assert found.factored_factor_of_safety == pytest.approx(unfactored / 1.3, rel=1e-3)


def test_each_factor_multiplies_what_it_is_said_to():
    def slope(c, tan, weight, bars):
        soil = {"cohesion": 9 * c, "cohesion_gradient": c, "cohesion_datum": 8}
        soil |= {"residual_cohesion": 2 * c, "residual_tan_phi": 0.3 * tan}
        soil |= {"friction_angle": math.degrees(math.atan(0.5 * tan)), "unit_weight": 20 * weight}
        return Slope(
            units="si",
            geometry={"height": 10, "slope": 35},
            layers=[soil],
            softening={"residual_factor": 0.4},
            surcharges=[{"x": [15, 25], "pressure": 20}],
            reinforcement=[{"start": [4, 2], "length": 20, "strength": 90 * bars}],
        )

    factors = {"psi_cohesion": 0.6, "psi": 0.8, "load_factor": 1.1, "psi_reinforcement": 0.7}
    found = check_design(slope(1, 1, 1, 1), method="bishop", circles_only=True, **factors)
    by_hand = analyze(slope(*factors.values()), "bishop", circles_only=True).factor_of_safety
    assert found.factored_factor_of_safety == pytest.approx(by_hand, rel=1e-5)
    assert {entry.name.partition(".")[2]: entry.factor for entry in found.inputs} == {
        **dict.fromkeys(("cohesion", "cohesion_gradient", "residual_cohesion"), 0.6),
        **{"friction_angle": 0.8, "residual_tan_phi": 0.8, "unit_weight": 1.1, "strength": 0.7},
    }


def softening(residual_factor):
    soil = {"cohesion": lognormal(20, 0.2), "tan_phi": RandomVariable(mean=0.45, cov=0.1)}
    soil |= {"residual_cohesion": 8, "residual_friction_angle": RandomVariable(mean=20, cov=0.1)}
    return Slope(
        units="si",
        geometry={"height": 10, "slope": 25},
        layers=[{"unit_weight": 20} | soil],
        softening={"residual_factor": residual_factor},
        search={"circles": 300},
    )


FIELD = lognormal(40, 0.3, autocorrelation={"horizontal": 30, "vertical": 8})
BARS = {
    "start": [0.5, 0.5],
    "length": 12,
    "count": 10,
    "spacing": 1,
    "strength": lognormal(18, 0.2),
}
ROUND_TRIPS = {
    "layers, water and loads": (busy(True, search={"circles": 300}), {}),
    "two modes, with bias": (case("two_modes"), {"bias": 0.9, "separate": True}),
    "model error": (
        simple(cohesion=9, tan_phi=0.5).replace(model_error=lognormal(1.05, 0.15)),
        {"load_factor": 1.1},
    ),
    "a field": (simple(depth=4, cohesion=FIELD).replace(search={"circles": 200}), {}),
    "reinforcement": (
        simple(45, cohesion=3, tan_phi=RandomVariable(mean=0.5, cov=0.1)).replace(
            reinforcement=[BARS], search=FEW_CIRCLES | {"min_depth": 1}
        ),
        {},
    ),
    "softening": (softening(RandomVariable(mean=0.4, cov=0.3, distribution="beta")), {}),
}


@pytest.mark.parametrize("name", ROUND_TRIPS)
def test_a_slope_designed_to_one_has_the_target_pf_under_fresh_samples(name):
    slope, options = ROUND_TRIPS[name]
    found = check_design(slope, pf=0.05, **options, **QUICK)
    assert found.acceptable == (found.pf < 0.05)
    designed = factored(slope, options.get("bias", 1.0) / found.factored_factor_of_safety)
    fresh = probability_of_failure(
        designed, "mc", "bishop", samples=10_000, seed=11, jobs=1, circles_only=True
    )
    assert fresh.pf_interval[0] < 0.05 < fresh.pf_interval[1]
    assert (found.psi_reinforcement is not None) == (name == "reinforcement")


def test_progressive_failure_is_sampled_as_it_is_near_failure():
    """With one cause behind every strength, a sample fails just when the rule says it does."""
    soil = {"cohesion": lognormal(60, 0.2), "residual_cohesion": lognormal(35, 0.2)}
    slope = softening("progressive").replace(
        layers=[{"name": "clay", "unit_weight": 20} | soil],
        correlations=[{"between": ["clay.cohesion", "clay.residual_cohesion"], "rho": 1}],
    )
    found = check_design(slope, pf=0.05, **QUICK)
    spread = math.sqrt(math.log(1.04))
    assert found.psi == pytest.approx(math.exp(-1.6449 * spread - spread**2 / 2), abs=0.002)
    critical = math.exp(norm.ppf(found.pf) * spread - spread**2 / 2)
    below, above = (analyze(factored(slope, k * critical), "bishop") for k in (0.99, 1.01))
    assert below.factor_of_safety < 1 < above.factor_of_safety


def test_unsolved_samples_lower_psi_and_widen_its_interval():
    design = design_for(simple(cohesion=lognormal(40, 0.2)), "bishop", None, "critical")
    whole, solver = sample_factors(design, [0.1], "sobol", 2**14, 0)[0], design.solver

    def strongest_unsolved(values):
        factor, *rest = solver(values)
        return np.where(factor > np.quantile(factor, 0.98), np.nan, factor), *rest

    design.solver = strongest_unsolved
    some, too_many = sample_factors(design, [0.1, 0.01], "sobol", 2**14, 0)
    assert some.unsolved == pytest.approx(0.02 * 2**14, abs=2)
    assert some.psi < whole.psi_low and some.psi_high == whole.psi_high
    assert (too_many.status, too_many.psi) == ("unsolved_samples", None)


def test_a_tiny_pf_is_a_number_and_not_zero():
    found = check_design(loehr(cohesion=lognormal(1000, 0.15)), preset="general", **QUICK)
    spread = math.sqrt(math.log1p(0.15**2))
    beta = math.log(found.nominal.factor_of_safety) / spread - spread / 2
    assert found.pf == pytest.approx(0.5 * math.erfc(beta / math.sqrt(2)), rel=0.1)


def test_an_unattainable_target_is_a_verdict():
    found = check_design(simple(tan_phi=RandomVariable(mean=2, cov=0.5)), pf=0.01, **QUICK)
    assert (found.status, found.psi, found.acceptable) == ("unattainable", None, False)
    assert found.pf > 0.01


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "exactly one of"),
        ({"psi": 0.7, "pf": 0.01}, "exactly one of"),
        ({"psi": 67}, "psi: must be a factor"),
        ({"psi": math.nan}, "psi: must be a finite"),
        ({"pf": 1}, "write 0.01 for 1 %"),
        ({"pf": 0.01}, "nothing in the slope is random"),
        ({"pf": 1e-4, "samples": 1000}, "samples: .* at least 100,000"),
        ({"preset": "genral"}, "did you mean 'general'"),
        ({"preset": "F=0.67"}, "required F lies between"),
        ({"psi": 0.7, "separate": True}, "separate: goes with pf"),
        ({"psi": 0.7, "cov": 0.0}, "cov: goes with factors"),
        ({"psi": 0.7, "psi_reinforcement": 0.8}, "no reinforcement"),
        ({"psi": 0.7, "solve": "width"}, "solve: must be"),
    ],
)
def test_bad_requests_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        check_design(simple(cohesion=40), **arguments)


def test_the_command_exits_0_for_an_unsafe_slope_and_2_for_bad_input(tmp_path):
    (path,) = write_example("loehr_slope", tmp_path)
    command = ["check", str(path), "--method", "bishop", "--samples", "4e3", "--jobs", "1"]
    run = CliRunner().invoke(app, [*command, "--psi", "0.61", "--json"])
    data = json.loads(run.stdout)
    assert (run.exit_code, data["psi"], data["acceptable"]) == (0, 0.61, False)
    assert data["factored_factor_of_safety"] == pytest.approx(0.61 * data["factor_of_safety"])
    assert data["pf_interval"][0] < data["pf"] < data["pf_interval"][1]
    run = CliRunner().invoke(app, command)
    assert run.exit_code == 2 and "exactly one of" in run.stderr
    assert "slide-remediation" in CliRunner().invoke(app, ["check", "--presets"]).stdout


def test_warnings_keep_their_codes_and_tension_is_reported_once():
    slope = simple(70, cohesion=lognormal(40, 0.2)).replace(model_error=lognormal(1, 0.1))
    check = check_design(slope, psi=1.2, method="bishop", via="form", jobs=1)
    assert check.warning_codes[:2] == ("model_error_not_factored", "psi_above_one")
    assert "tension" in check.achieved.warning_codes
    assert check.warning_codes.count("tension") == 1


def test_warnings_at_the_limit_keep_their_codes():
    check = check_design(simple(20, cohesion=40), psi=0.9, method="bishop", solve="slope")
    at_limit = check.all_warnings()[len(check.warnings) :]
    assert all(warning.startswith("At the limit: ") for warning in at_limit)
    assert "tension" in codes_of(at_limit)
    assert f"Steepest slope (degrees): {check.limit.value:g}" in repr(check)
    assert "more at the limit" in repr(check)


def test_the_summary_gives_the_verdict():
    check = check_design(loehr(cohesion=100, friction_angle=22), psi=0.67, method="bishop")
    assert repr(check).splitlines()[:4] == [
        "DesignCheck",
        "  Verdict: NOT acceptable",
        "  psi: 0.670 (given)",
        f"  Factored F: {check.factored_factor_of_safety:.3f}",
    ]


def test_a_field_is_checked_by_monte_carlo():
    field = RandomVariable(mean=45, cov=0.3, autocorrelation={"horizontal": 40, "vertical": 8})
    slope = simple(depth=4, cohesion=field).replace(search={"circles": 300})
    found = check_design(slope, pf=0.05, method="bishop", samples=5000, slices=12, jobs=1)
    assert "5,000 Monte Carlo samples" in found.basis
    assert found.achieved.via == "mc"
