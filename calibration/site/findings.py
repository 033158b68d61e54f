"""The wording of the warnings about a site's statistics.

Each describes some samples or groups, and `with_count` completes the sentence by naming them.
"""

from collections.abc import Sequence

from slopecal.stability.findings import Finding, finding

_MOST_NAMED = 5


def with_count(subject: Finding, names: Sequence[str]) -> Finding:
    """The same finding, followed by the number of `names` and the first few of them."""
    first = tuple(names[:_MOST_NAMED])
    more = "; ..." if len(names) > _MOST_NAMED else ""
    text = f"{subject}: {len(names)} ({'; '.join(first)}{more})."
    return Finding(text, subject.code, {**subject.values, "count": len(names), "first": first})


# Samples


@finding
def repeats_averaged(property: str) -> str:
    return f"Samples whose differing values of {property} were averaged"


@finding
def incomplete_shear_point() -> str:
    return "Samples with a point left out for want of its normal or shear stress"


@finding
def no_normal_stress() -> str:
    return "Samples left out for want of a normal stress above 0"


@finding
def one_normal_stress() -> str:
    return "Samples with one normal stress, which gives only the angle without cohesion"


@finding
def reported_phi_differs(degrees: float) -> str:
    return f"Samples whose reported phi is over {degrees:g} degrees from their points"


@finding
def fitted_phi_unused() -> str:
    return "Samples with a reported c but no phi, whose fitted phi was not used"


@finding
def negative_intercept() -> str:
    return "Samples with a negative intercept, fitted through the origin (c = 0) instead"


# Groups


@finding
def small_group(fewest: int) -> str:
    return f"Groups with under {fewest} samples, whose sd says little"


@finding
def poor_distribution_fit(significance: float) -> str:
    return f"Groups that their distribution fits poorly (p < {significance:g})"


@finding
def zero_phi_in_group() -> str:
    return "Groups with phi = 0, which marks an undrained test, among other angles"
