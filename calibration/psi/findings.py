"""The wording of a calibration's notes.

Each is a clause with no full stop, because a row's `note` joins several with semicolons.
"""

from slopecal.stability.findings import Finding, finding, reworded

#: The key, among a note's values, of the number of samples that it applies to.
COUNT = "sample_count"


@finding
def stands_without_strength() -> str:
    return "it stands with no soil strength"


@finding
def fails_at_any_strength() -> str:
    return "no strength lets this slope stand"


@finding
def unsolved_at_trial_strength() -> str:
    return "the slope has no F at a trial strength, so the strength that gives F = 1 is not known"


@finding
def target_needs_more_samples(pf: float, needed: int) -> str:
    return f"pf = {pf:g} needs at least {needed:,} samples"


@finding
def too_many_unsolved_for_psi(unsolved: int) -> str:
    return f"{unsolved:,} samples have no F"


@finding
def target_unattainable() -> str:
    return "pf stays above the target however strong the means are"


@finding
def target_met_without_strength() -> str:
    return "too few samples fail even with no soil strength"


@finding
def separate_factors_no_design_point() -> str:
    return "no separate factors: FORM found no design point"


@finding
def separate_factors_zero_strength() -> str:
    return "no separate factors: a strength is zero at the design point"


@finding
def separate_factors_no_solution() -> str:
    return "no separate factors: none on the soil brings F to 1"


@finding
def reinforcement_factor_not_governing() -> str:
    return (
        "the likeliest failure hardly depends on the reinforcement's strength, so its factor does "
        "not hold for weaker reinforcement"
    )


def with_sample_count(note: str, count: int) -> Finding:
    """A limit state's note, with the number of samples that it applies to. It keeps its code."""
    counted = reworded(note, f"{note} in {count:,} samples")
    counted.values = {**counted.values, COUNT: count}
    return counted


@finding(starts_with_name=True)
def psi_for_nominal_values(names: tuple[str, ...]) -> str:
    return (
        f"psi is for a factored F at the nominal values of {', '.join(names)}, and does not hold "
        "for one at their means"
    )
