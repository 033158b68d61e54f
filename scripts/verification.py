"""Write docs/verification.md from the cases that the tests hold. Needs slopecal installed."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import slopecal

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
SECOND_HAND = "; as quoted in "
SAMPLES = 200_000
#: c (psf), the friction angle, and the F that the report reads from charts.
LOEHR_SLOPES = ((1000, 0, "2.4"), (100, 22, "1.44"), (67, 15, "0.96"), (61, 14, "0.85"))
#: lambda, COV, pf, and the report's psi.
LOEHR_FACTORS = (
    (float("inf"), 0.2, 0.1, "0.75"),
    (float("inf"), 0.2, 0.001, "0.40"),
    (50, 0.2, 0.01, "as for inf, 0.535"),
    (10, 0.2, 0.01, "0.61"),
    (0, 0.5, 0.01, "0.31"),
)

PAGE = """\
# Verification

`python scripts/verification.py` writes this page, with default settings throughout. The slopes are
in `tests/cases/`, and the tests hold every value to its accepted range. The pages on
[reinforcement](reinforcement.md), [softening](softening.md), [embankments](embankments.md) and
[design checks](design-checks.md) compare with their own papers.

The published values are second-hand: they are those quoted in the verification pages of xslope,
and for Cho's slope in public NeoPZ projects. The xslope column is version 1.1.1, run on the same
geometry. [References](references.md) lists the papers that slopecal implements.

An accepted range is stretched to take in both the published value and xslope's. Beyond those it
allows 0.5 % each way on a given surface, and 5 % on a pf. A search is allowed 1.5 % below and 0.5 %
above, since a finer search finds a lower minimum. A dagger marks a value that is in range only
because of that stretch: it agrees with xslope, and is further than that from the published value.

## Factors of safety

{factors}

On `acads_3b` the non-circular search gives {noncircular:.3f} by Spencer's method, along the bottom
of the weak layer, where the lowest circle has {circular:.3f}. That is below the published surface,
which leaves the bottom of the layer early.

## Probabilities of failure

Monte Carlo with {samples:,} samples, and the 95 % interval.

{probabilities}

## The report of Loehr, Finley & Huaco

Their example is 30 ft high at 2.5H:1V, dry, with the hard stratum at the toe and a unit weight of
125 pcf. They read F from stability charts; ours is Spencer's. The last row's strengths are 0.91 and
0.93 of those above it, so the report's own 0.96 implies 0.87 to 0.89 there, not 0.85.

{loehr_slopes}

Their resistance factors came from trial and error on Monte Carlo runs, and are read from figures.
The report does not say whether the COV is that of tan(phi) or of the angle, so both are offered;
the angle comes closer at finite lambda, and tan(phi) at infinite. c is lognormal and friction
normal. The slope is 2.5H:1V.

{loehr_factors}

`tests/cases/psi.csv` holds {count} factors from an independent NumPy solver (400 slices, a search
for each of 2^20 Sobol samples). Ours differ from them by at most {worst:.4f}, and from our own
quadrature by at most {noise:.4f}.
{agreed} of the {unattainable} that it finds unattainable are so here.

## Sources

{sources}
"""


def table(header: str, rows: Any) -> str:
    lines = [header, "|".join("---" for _ in header.split("|")), *(" | ".join(r) for r in rows)]
    return "\n".join(f"| {line} |" for line in lines)


def marked(shown: str, value: float, check: dict[str, Any]) -> str:
    """A value as the table shows it: out of range, in range only by xslope's value, or plain."""
    low, high = check["accept"]
    if not low <= value <= high:
        return f"**{shown}, out of range**"
    if not check.get("xslope") or "published" not in check:
        return shown
    below, above = (0.015, 0.005) if check["surface"] == "search" else (0.005, 0.005)
    if check["quantity"] == "pf":
        below = above = 0.05
    return shown if -below <= value / check["published"] - 1 <= above else f"{shown} \N{DAGGER}"


def check_rows(cases: list[dict[str, Any]], quantity: str) -> Iterator[list[str]]:
    for case in cases:
        slope = slopecal.load_slope(CASES / f"{case['case']}.toml")
        for check in (c for c in case["checks"] if c["quantity"] == quantity):
            given = check["surface"] if isinstance(check["surface"], dict) else {}
            if quantity == "pf":
                where = given or {"surface": check["surface"]}
                found = slopecal.probability_of_failure(
                    slope, "mc", check["method"], samples=SAMPLES, circles_only=True, **where
                )
                value, shown = (
                    found.pf,
                    "{:.4f} ({:.4f} to {:.4f})".format(found.pf, *found.pf_interval),
                )
            else:
                value = slopecal.analyze(
                    slope, check["method"], circles_only=True, **given
                ).factor_of_safety
                shown = f"{value:.3f}"
            low, high = check["accept"]
            source = check.get("published", check.get("computed"))
            yield [
                f"`{case['case']}`",
                check["method"].title(),
                next(iter(given), check["surface"]),
                f"{source:g} ({check.get('published_by', 'independent solver')})",
                f"{check['xslope']:.3f}" if check.get("xslope") else "",
                marked(shown, value, check),
                f"{low:g} to {high:g}",
            ]


def calibrated(method: str, **grid: Any) -> list[dict[str, Any]]:
    sweep = slopecal.Sweep(units="us", method=method, samples=10**6, grid={"height": 25, **grid})
    return slopecal.calibrate(sweep).rows


def loehr_slopes() -> Iterator[list[str]]:
    for c, phi, printed in LOEHR_SLOPES:
        soil = {"unit_weight": 125, "cohesion": c, "friction_angle": phi}
        slope = slopecal.Slope(
            units="us", geometry={"height": 30, "slope": "2.5H:1V"}, layers=[soil]
        )
        yield [str(c), str(phi), printed, f"{slopecal.analyze(slope).factor_of_safety:.3f}"]


def loehr_factors() -> Iterator[list[str]]:
    for ratio, cov, pf, printed in LOEHR_FACTORS:
        grid = {"lambda_cphi": ratio, "cov": cov, "target_pf": pf, "slope": "2.5H:1V"}
        rows = calibrated("spencer", friction_variable=["tan_phi", "angle"], **grid)
        psi = {row["friction_variable"]: f"{row['psi']:.3f}" for row in rows}
        yield [f"{ratio:g}", f"{cov:g}", f"{pf:g}", printed, psi["tan_phi"], psi["angle"]]


def reference_factors() -> dict[str, Any]:
    with (CASES / "psi.csv").open(encoding="utf-8") as file:
        reference = list(csv.DictReader(file))
    pairs = []
    for row in reference:
        grid = {key: float(row[key]) for key in ("lambda_cphi", "depth_ratio", "cov", "target_pf")}
        grid |= {"slope": f"{row['h_per_v']}H:1V", "friction_variable": row["friction_variable"]}
        pairs.append((row["psi"], *calibrated(row["method"], **grid)))
    return {
        "count": len(pairs),
        "worst": max(abs(float(psi) - ours["psi"]) for psi, ours in pairs if psi),
        "noise": max(abs(ours["psi_quadrature"] - ours["psi"]) for psi, ours in pairs if psi),
        "unattainable": sum(not psi for psi, _ in pairs),
        "agreed": sum(not psi and ours["status"] == "unattainable" for psi, ours in pairs),
    }


def main() -> None:
    cases = json.loads((CASES / "expected.json").read_text("utf-8"))
    header = "Case | Method | Surface | Published | xslope | slopecal | Accepted"
    weak = slopecal.load_slope(CASES / "acads_3b.toml")
    sources = ([f"`{c['case']}`", c["source"].partition(SECOND_HAND)[0]] for c in cases)
    text = PAGE.format(
        factors=table(header, check_rows(cases, "factor_of_safety")),
        probabilities=table(header, check_rows(cases, "pf")),
        samples=SAMPLES,
        noncircular=slopecal.analyze(weak, noncircular=True).factor_of_safety,
        circular=slopecal.analyze(weak, circles_only=True).factor_of_safety,
        loehr_slopes=table("c (psf) | Friction angle | Report | slopecal", loehr_slopes()),
        loehr_factors=table(
            "lambda | COV | pf | Report | COV of tan(phi) | COV of the angle", loehr_factors()
        ),
        sources=table("Case | Source", sources),
        **reference_factors(),
    )
    (ROOT / "docs" / "verification.md").write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    main()
