"""Warnings that a joint distribution is not quite the one that was asked for.

They become an `Estimate`'s warnings, so they are clauses: lower case, with no full stop.
"""

from slopecal.stability.findings import finding


@finding
def unreachable_correlation(first: str, second: str, rho: float, achieved: float) -> str:
    return (
        f"the distributions of {first} and {second} cannot have rho = {rho:g}; they "
        f"are taken as perfectly dependent, which gives rho = {achieved:.3f}"
    )


@finding(starts_with_name=True)
def cov_of_zero_mean(name: str) -> str:
    return f"{name} has a mean of 0, so its cov gives it no spread; give sd to make it random"
