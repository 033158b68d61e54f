"""The wording of a reinforcement design's warnings."""

from slopecal.stability.findings import finding


@finding
def design_not_confirmed() -> str:
    return "Sampling does not confirm this design; do not use it. Try more samples."


@finding
def shortest_length_suffices() -> str:
    return "The shortest length tried is enough: the slope may need no reinforcement."
