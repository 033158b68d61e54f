"""The wording of the warnings about a Caquot-Taylor result."""

from slopecal.stability.findings import finding


@finding
def pullout_exceeds_strength(layers: int) -> str:
    return (
        f"The pull-out force of {layers} of the layers exceeds their strength. The formula has "
        "no rupture, so its F is too high."
    )
