"""The forces in the bars and piles that a surface cuts, and what to know before relying on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, Y
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.piles import lay_piles
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices import findings
from slopecal.stability.slices.forces import Solution
from slopecal.stability.slices.section import Section

#: A pile with less than this share of its length below the surface may be carried along.
_LEAST_SHARE_BELOW = 1 / 3


@dataclass(frozen=True)
class BarForce:
    """A layer of reinforcement that the surface cuts.

    Attributes
    ----------
    name : str
        The name of its [[reinforcement]] table.
    level : float
        The y of its middle, in m or ft.
    force : float
        Its force for a unit width, in kN/m or lb/ft. A passive force is before division by F.
    mode, direction : str
        As in its table.
    """

    name: str
    level: float
    force: float
    mode: str
    direction: str


@dataclass(frozen=True)
class PileForce:
    """A row of piles that the surface cuts.

    Attributes
    ----------
    name : str
        The name of its [[piles]] table.
    level : float
        The y at which it is cut, in m or ft.
    force : float
        Its force for a unit width, in kN/m or lb/ft. A passive force is before division by F.
    shear : float
        The same for one pile, in kN or lb.
    mode : str
        As in its table.
    """

    name: str
    level: float
    force: float
    shear: float
    mode: str


def bar_forces(slope: Slope, solution: Solution) -> tuple[BarForce, ...]:
    """The bars that a solved surface cuts."""
    bars = lay_bars(slope)
    names = slope.names("reinforcement")
    forces = []
    for number, force in solution.ties:
        if number >= len(bars):  # a row of piles
            continue
        bar = bars[number]
        table = slope.reinforcement[bar.entry]
        forces.append(BarForce(names[bar.entry], bar.level, force, table.mode, table.direction))
    return tuple(forces)


def pile_forces(section: Section, shape: Floats, solution: Solution) -> tuple[PileForce, ...]:
    """The rows that a solved surface cuts, in the order of their tables."""
    slope = section.slope
    if not slope.piles:
        return ()
    slices = section.cut(shape[None])
    # A unit force against the slide has a couple of minus its height above the base's middle.
    levels = slices.table[slices.tie_rows[:, layout.HOST], layout.Y] - slices.ties[:, layout.COUPLE]
    forces = []
    rows = zip(slope.names("piles"), slope.piles, strict=True)
    for number, (name, piles) in enumerate(rows, len(section.ties.ends)):
        own = [tie for tie, (owner, _) in enumerate(solution.ties) if owner == number]
        if own:
            force = sum(solution.ties[tie][1] for tie in own)
            level = float(levels[own[0]])
            forces.append(PileForce(name, level, force, force * piles.spacing, piles.mode))
    return tuple(forces)


def about_piles(slope: Slope, forces: Sequence[PileForce]) -> Iterator[str]:
    """Warn where F counts on a force that a pile may not be able to carry."""
    names = slope.names("piles")
    for cut in forces:
        piles = slope.piles[names.index(cut.name)]
        if piles.diameter is not None:
            yield findings.pile_at_limit_pressure(cut.name, cut.shear)
        head, tip = lay_piles([piles], slope.geometry)[0, :, Y]
        if cut.level - tip < _LEAST_SHARE_BELOW * (head - tip):
            yield findings.pile_barely_anchored(cut.name, float(cut.level - tip))


def piles_text(forces: Sequence[PileForce], units: str) -> str:
    """The rows that are cut, in a few words."""
    unit = "kN" if units == "si" else "lb"
    rows = [
        f"{cut.name} ({cut.mode}) cut at y = {cut.level:z.2f}, {cut.shear:.4g} {unit} on each pile"
        for cut in forces
    ]
    return "; ".join(rows) or "none cut"
