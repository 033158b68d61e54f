"""Write docs/verification.md from the cases that the tests hold. Needs slopecal installed.

It fails, and writes nothing, if a value is out of range and its check gives no cause.
"""

import csv
import re
import statistics
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from _published_slopes import (
    ANY_SHAPE,
    CIRCLES,
    GIVEN,
    KINDS,
    SAMPLES,
    Outcome,
    faults,
    plot,
    run_checks,
)

import slopecal

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
SECOND_HAND = re.compile("; as quoted in |, as transcribed in ")
#: How far below and above its references an accepted range goes, in each folder of cases.
MARGINS = {GIVEN: (0.005, 0.005), CIRCLES: (0.015, 0.005)}
CORPUS_MARGINS = {GIVEN: (0.01, 0.01), CIRCLES: (0.02, 0.005), ANY_SHAPE: (0.03, 0.01)}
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

Of {checks} checks on {models} models, {in_range} are in their accepted range.
Most are problems of the Slide2 verification manual, and a few problems have several models. The
table gives the error of F against the published value, misses included.

{summary}

![slopecal's factors of safety against the published ones](images/verification.png)

A search usually comes out below the published value, since a finer search finds a lower minimum.
On the {peer_count} given surfaces that xslope also solves, the two differ by
at most {peer_worst:.2%}.

## Misses

{misses}

## Method and credit

`python scripts/verification.py` writes this page, with default settings throughout, and fails on a
miss that has no stated cause. The tests run every check in `tests/cases/`, and a quick subset of
those in `tests/cases/corpus/`. The pages on [reinforcement](reinforcement.md),
[softening](softening.md), [embankments](embankments.md) and [design checks](design-checks.md)
compare with their own papers.

The published values are second-hand. They and the models come from the verification pages and model
definitions of [xslope](https://github.com/njones61/xslope) (Norman L. Jones, Apache License 2.0),
which transcribe Rocscience's Slide2 and RS2 manuals and the papers under [Sources](#sources). The
models are converted to slope files, and some are restated as the notes say. Cho's slope is as
quoted in public NeoPZ projects. The xslope column is version 1.1.1 on the same geometry or, for
some searches, xslope's own published value. [References](references.md) lists the papers that
slopecal implements.

An accepted range is stretched to take in both the published value and xslope's, and goes this far
beyond them. A pf is allowed 5 % each way.

| Cases | Given surface | `search` (circles) | `noncircular` |
|---|---|---|---|
| `tests/cases/` | 0.5 % each way | 1.5 % below, 0.5 % above | |
| `tests/cases/corpus/` | 1 % each way | 2 % below, 0.5 % above | 3 % below, 1 % above |

A dagger marks a value that is in range only because of the stretch: it is further than that from
the published value, on the side of xslope's.

## Factors of safety

{factors}

On `acads_3b` the non-circular search gives {noncircular:.3f} by Spencer's method, along the bottom
of the weak layer, where the lowest circle has {circular:.3f}. That is below the published surface,
which leaves the bottom of the layer early.

### The corpus

{corpus}

{notes}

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


def marked(outcome: Outcome) -> str:
    """A value as the table shows it: out of range, in range only by xslope's value, or plain."""
    shown = f"{outcome.value:.3f}"
    if outcome.interval:
        shown = "{:.4f} ({:.4f} to {:.4f})".format(outcome.value, *outcome.interval)
    if not outcome.in_range:
        return f"**{shown}, out of range**"
    return f"{shown} \N{DAGGER}" if outcome.needs_stretch else shown


def check_table(outcomes: Iterable[Outcome]) -> str:
    header = "Case | Method | Surface | Published | xslope | slopecal | Accepted"
    return table(header, map(check_row, outcomes))


def check_row(outcome: Outcome) -> list[str]:
    check = outcome.check
    low, high = check["accept"]
    source = check.get("published", check.get("computed"))
    return [
        f"`{outcome.case['case']}`",
        check["method"].title(),
        next(iter(check["surface"])) if outcome.kind == GIVEN else check["surface"],
        f"{source:g} ({check.get('published_by', 'independent solver')})",
        f"{check['xslope']:.3f}" if check.get("xslope") else "",
        marked(outcome),
        f"{low:g} to {high:g}",
    ]


def summary_rows(factors: Sequence[Outcome]) -> Iterator[list[str]]:
    for kind in (*KINDS, "All"):
        chosen = [outcome for outcome in factors if kind in (outcome.kind, "All")]
        errors = [outcome.error("published") for outcome in chosen]
        yield [
            kind,
            str(len(chosen)),
            str(sum(outcome.in_range for outcome in chosen)),
            str(sum(abs(error) <= 0.01 for error in errors)),
            f"{statistics.median(errors):+.2%}",
            f"{statistics.stdev(errors):.2%}",
            f"{min(errors):+.1%} to {max(errors):+.1%}",
        ]


def summary(outcomes: Sequence[Outcome], factors: Sequence[Outcome]) -> dict[str, Any]:
    """The figures that lead the page. `factors` are the outcomes that have a published F."""
    header = (
        "Published F | Checks | In range | Within 1% | Median error | Standard deviation | Extremes"
    )
    peer = [o.error("xslope") for o in factors if o.kind == GIVEN and o.check.get("xslope")]
    misses = [
        f"- {o.label}: {o.value:.4f} against {o.check['published']:g}. {o.check['miss']}"
        for o in outcomes
        if not o.in_range
    ]
    return {
        "checks": len(outcomes),
        "models": len({outcome.case["case"] for outcome in outcomes}),
        "in_range": len(outcomes) - len(misses),
        "summary": table(header, summary_rows(factors)),
        "peer_count": len(peer),
        "peer_worst": max(map(abs, peer)),
        "misses": "\n".join(misses) or "There are none.",
    }


def notes(outcomes: Iterable[Outcome]) -> str:
    """How models and checks depart from their sources."""
    lines = []
    for outcome in outcomes:
        if "note" in outcome.case:
            lines.append(f"- `{outcome.case['case']}`: {outcome.case['note']}")
        if "note" in outcome.check:
            lines.append(f"- {outcome.label}: {outcome.check['note']}")
    return "\n".join(dict.fromkeys(lines))


def calibrated(method: str, **grid: Any) -> list[dict[str, Any]]:
    sweep = slopecal.Sweep(units="us", method=method, samples=10**6, grid={"height": 25, **grid})
    with warnings.catch_warnings():  # a row may set a key that has no effect at its lambda
        warnings.simplefilter("ignore", slopecal.InputWarning)
        return slopecal.calibrate(sweep, jobs=1).rows


def loehr_slopes() -> Iterator[list[str]]:
    for c, phi, printed in LOEHR_SLOPES:
        soil = {"unit_weight": 125, "cohesion": c, "friction_angle": phi}
        slope = slopecal.Slope(
            units="us", geometry={"height": 30, "slope": "2.5H:1V"}, layers=[soil]
        )
        yield [
            str(c),
            str(phi),
            printed,
            f"{slopecal.analyze(slope, circles_only=True).factor_of_safety:.3f}",
        ]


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
    own = run_checks(CASES, MARGINS)
    corpus = run_checks(CASES / "corpus", CORPUS_MARGINS)
    outcomes = own + corpus
    unexplained = list(faults(outcomes))
    if unexplained:
        sys.exit("\n".join(unexplained))
    factors = [o for o in outcomes if not o.is_pf and "published" in o.check]
    weak = slopecal.load_slope(CASES / "acads_3b.toml")
    sources = {f"`{o.case['case']}`": SECOND_HAND.split(o.case["source"])[0] for o in outcomes}
    text = PAGE.format(
        **summary(outcomes, factors),
        factors=check_table(outcome for outcome in own if not outcome.is_pf),
        corpus=check_table(outcome for outcome in corpus if not outcome.is_pf),
        notes=notes(corpus),
        probabilities=check_table(outcome for outcome in outcomes if outcome.is_pf),
        samples=SAMPLES,
        noncircular=slopecal.analyze(weak, noncircular=True).factor_of_safety,
        circular=slopecal.analyze(weak, circles_only=True).factor_of_safety,
        loehr_slopes=table("c (psf) | Friction angle | Report | slopecal", loehr_slopes()),
        loehr_factors=table(
            "lambda | COV | pf | Report | COV of tan(phi) | COV of the angle", loehr_factors()
        ),
        sources=table("Case | Source", sources.items()),
        **reference_factors(),
    )
    plot(factors, ROOT / "docs" / "images" / "verification.png")
    (ROOT / "docs" / "verification.md").write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    main()
