"""The wording of an `Estimate`'s warnings.

They are clauses: lower case, with no full stop. `slopecal.stability.findings.as_sentence` makes a
sentence of one.
"""

from slopecal.stability.findings import finding


@finding(starts_with_name=True)
def estimator_not_converged(via: str, reason: str) -> str:
    remedy = "mc or subset" if via == "importance" else "a sampling estimator"
    return f"{via} gives no pf, because {reason}; use {remedy}"


# Estimators that sample


@finding
def unsolved_samples(unsolved: int, samples: int) -> str:
    return (
        f"{unsolved:,} of {samples:,} samples could not be solved; pf counts them as "
        "failed, the low end of its interval as safe, and the mean and sd leave them out"
    )


@finding
def infinite_samples(infinite: int, samples: int) -> str:
    return (
        f"{infinite:,} of {samples:,} samples have an infinite value; they count in "
        "pf (as safe, when positive), but the mean and sd leave them out"
    )


@finding
def few_failures(failures: int, samples: int) -> str:
    return (
        f"only {failures} of {samples:,} samples failed, so pf is rough; use more samples, "
        "or importance sampling"
    )


@finding
def no_failures(upper_bound: float) -> str:
    return (
        f"no sample failed, which shows only that pf is below {upper_bound:.2g}, not that it is 0; "
        "use more samples or another estimator"
    )


@finding(starts_with_name=True)
def all_samples_failed(lower_bound: float) -> str:
    return f"pf cannot be told from 1 with these samples; it is above {lower_bound:.6g}"


@finding
def precision_not_reached(precision: float, samples: int, reached: float | None) -> str:
    instead = "" if reached is None else f" (it is {100 * reached:.3g} %)"
    return (
        f"the precision of {100 * precision:g} % was not reached in {samples:,} samples"
        f"{instead}; allow more samples"
    )


@finding(starts_with_name=True)
def few_effective_samples(effective: float) -> str:
    return (
        f"pf rests on the equivalent of {effective:.0f} samples, so its interval is itself "
        "uncertain and a failure mode may have no design point; use more samples, or subset"
    )


@finding
def subset_runs_disagree() -> str:
    return (
        "the independent runs of subset simulation disagree widely, so the interval is itself "
        "uncertain; use more samples"
    )


# Estimators that use design points


@finding
def unsolved_search_points(unsolved: int, evaluations: int) -> str:
    return (
        f"{unsolved:,} of the {evaluations:,} points tried in the search for design points "
        "could not be solved, and are not taken for failures"
    )


@finding
def design_searches_not_converged(unconverged: int, searches: int, reason: str) -> str:
    return (
        f"{unconverged} of {searches} searches for a design point did not converge "
        f"({reason}), so a failure mode may be missing"
    )


@finding
def design_point_on_kink() -> str:
    return (
        "the design point lies on a kink of the limit surface (such as a strength at its "
        "floor), where a plane is a poor fit; check pf by importance sampling"
    )


@finding(starts_with_name=True)
def several_design_points(count: int, pf: float, pf_union: float) -> str:
    return (
        f"pf is for the lowest of {count} design points; the others raise "
        f"it by up to {100 * (pf_union / pf - 1):.0f} %, to {pf_union:.3g} at first order; "
        "use importance sampling for the whole"
    )


@finding
def large_curvature_correction(correction: float) -> str:
    return (
        f"curvature changes the first-order probability by a factor of {correction:.2g}, too "
        "much for sorm to be relied on; check it by importance sampling"
    )


# Estimators that use moments


@finding(starts_with_name=True)
def moments_miss_a_jump(via: str) -> str:
    return (
        f"{via} sees only points near the means, and not the drop in F as the soil softens, so its "
        "pf may be far too low; use form or sampling"
    )


@finding
def negative_pem_weight() -> str:
    return "the correlations give some points a negative weight; check pem by sampling"
