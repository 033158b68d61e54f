"""What a user should be told about the modes of a reinforced slope."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from slopecal.reliability.reinforced.system import System
from slopecal.reliability.slopes.design_points import Mode
from slopecal.reliability.slopes.failure import estimate_warnings
from slopecal.reliability.slopes.random_slope import BY_BISHOP, RandomSlope
from slopecal.stability.model.cautions import cautions
from slopecal.stability.reinforced.modes import ModeSearch
from slopecal.stability.search.cautions import about_position
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.mode_numbers import COMPOSITE, engaged

_BY_BISHOP = "No interslice inclination balances the critical circle, so F is Bishop's."


def mode_warnings(
    model: RandomSlope,
    search: ModeSearch,
    at_means: Sequence[Minimum | None],
    designs: Sequence[Mode | None],
    system: System | None,
    by_bishop: Sequence[int],
) -> tuple[str, ...]:
    """Each warning once, with the modes that it is about."""
    about: dict[str, list[int]] = defaultdict(list)
    for k, (circle, design) in enumerate(zip(at_means, designs, strict=True)):
        for text in dict.fromkeys(_about_mode(k, circle, design, search.has(search.each[k]))):
            about[text].append(k)
    if by_bishop:
        about[_BY_BISHOP] = list(by_bishop)
    found = [f"{_name(modes)}: {text}" for text, modes in about.items()]
    if system is None:
        found.append("Nothing is random, so there is no beta or pf; give a strength a cov.")
    else:
        found += [*estimate_warnings(model, system.either), *system.warnings]
    if model.joint.grids:
        found.append("A random field has no mean-value beta.")
    return tuple(dict.fromkeys([*found, *model.warnings, *cautions(model.slope)]))


def _name(modes: Sequence[int]) -> str:
    if len(modes) > 2 and modes[-1] - modes[0] == len(modes) - 1:
        return f"Modes {modes[0]} to {modes[-1]}"
    return ("Modes " if modes[1:] else "Mode ") + ", ".join(map(str, modes))


def misses_reinforcement(circle: Minimum) -> bool:
    """Whether a circle neither cuts nor carries any layer."""
    return not any(bars.any() for bars in engaged(circle.section, circle.shape[None]))


def _about_mode(k: int, circle: Minimum | None, design: Mode | None, exists: bool) -> Iterator[str]:
    if not exists:
        yield "No trial circle fails in this way."
    elif circle is None:
        yield "Nothing drives any circle against the active forces, so F has no finite value."
    if design and not design.point.converged:
        yield f"FORM gives no beta, because {design.point.reason}."
    if design and design.point.converged and BY_BISHOP in design.point.notes:
        yield "No interslice inclination is found at the design point, so beta is by Bishop."
    for own in filter(None, (circle, design.circle if design else None)):
        yield from about_position(own)
        if k == COMPOSITE and misses_reinforcement(own):
            yield (
                "The critical surface meets no reinforcement at all. If it is a slip of the face "
                "between layers, set search.min_depth to see the composite mode."
            )
