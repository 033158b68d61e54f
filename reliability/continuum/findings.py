"""The wording of warnings about reliability by strength reduction."""

from slopecal.stability.findings import finding, reworded


@finding
def sampling_mesh_uneven(scatter: float | None) -> str:
    size = "an unknown amount" if scatter is None else f"up to {scatter:.1%}"
    return (
        f"The samples share one mesh, whose error in F differs between them by {size}; pf is less "
        "certain than its interval says."
    )


@finding
def long_sampling(samples: int, minutes: float) -> str:
    return f"{samples:,} strength reductions will take about {minutes:,.0f} min."


@finding
def whole_length_first_order() -> str:
    return (
        "The pf of the whole length is a first-order estimate for slides like the likeliest, and "
        "is on the low side. The default method samples every width and position."
    )


def at_design_point(warning: str) -> str:
    """A warning about a collapse, when that is the collapse at the design point."""
    return reworded(warning, f"At the design point: {warning}")
