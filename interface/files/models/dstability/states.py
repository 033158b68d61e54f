"""The history of stress: state points, state lines, and the yield stress that stages hand on."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from shapely import LineString

from slopecal.files.models.draft import Draft, Points
from slopecal.files.models.dstability.project import name_unknown_keys, point_of, points_of
from slopecal.files.models.dstability.stage import NO_ZONE, Stage
from slopecal.files.models.dstability.variables import Quantity, Variables, deterministic_value
from slopecal.files.models.dstability.water import level_of
from slopecal.files.models.outline import left_to_right
from slopecal.files.models.record import Record
from slopecal.kernels.layout import Floats, X
from slopecal.stability.model.geometry import HAIRLINE

_STRESS_KEYS = "StateType Pop PopStochasticParameter Ocr YieldStress"
#: A mean over a zone is taken on a grid of this many points each way.
_GRID = 40


@dataclass(frozen=True)
class State:
    """A POP or an OCR, given at some x. `source` stands for it among the variables."""

    source: Hashable
    x: float
    pop: Quantity = 0.0
    ocr: float = 1.0

    def pop_at(self, stress: Floats) -> Floats:
        """The yield stress less sv', where sv' is `stress`."""
        return deterministic_value(self.pop) + (self.ocr - 1.0) * stress


@dataclass(frozen=True)
class _Side:
    """The states along one side of a state line, from left to right."""

    line: Points
    states: list[State]


class StageStates:
    """The states that one stage gives to its zones."""

    def __init__(self, stage: Stage, variables: Variables, draft: Draft) -> None:
        name_unknown_keys(stage.states, "StatePoints StateLines", draft)
        self.stage = stage
        self._variables = variables
        self._draft = draft
        self._points: list[list[State]] = [[] for _ in stage.zones]
        self._sides: list[list[_Side]] = [[] for _ in stage.zones]
        for point in stage.states.parts("StatePoints"):
            self._add_point(point)
        for line in stage.states.parts("StateLines"):
            self._add_line(line)

    def of(self, zone: int) -> list[State]:
        """The states that bear on a zone. A state point overrides the lines."""
        return self._points[zone] or [state for side in self._sides[zone] for state in side.states]

    def pop(self, zone: int, x: float, y: Floats, stress: Floats) -> Floats:
        """POP on a vertical in a zone that has a state. `stress` is sv' there."""
        parts = [share * state.pop_at(stress) for state, share in self._shares(zone, x, y)]
        return np.sum(parts, axis=0)

    def mean_share(self, zone: int, state: State) -> float:
        """How much of a zone's POP comes from one state, averaged over its area."""
        left, bottom, right, top = self.stage.zones[zone].shape.bounds
        steps = (np.arange(_GRID) + 0.5) / _GRID
        levels = bottom + steps * (top - bottom)
        total, count = 0.0, 0
        for x in left + steps * (right - left):
            y = levels[self.stage.zones_at(x, levels) == zone]
            total += sum(share.sum() for each, share in self._shares(zone, x, y) if each is state)
            count += len(y)
        return total / count if count else 1.0

    def _shares(self, zone: int, x: float, y: Floats) -> Iterator[tuple[State, Floats]]:
        """Each state's weight at some levels on a vertical. They add up to 1."""
        if self._points[zone]:
            yield min(self._points[zone], key=lambda state: abs(state.x - x)), np.ones_like(y)
            return
        sides = [side for side in self._sides[zone] if side.line[0][X] <= x <= side.line[-1][X]]
        sides = sorted(sides or self._sides[zone], key=lambda side: level_of(side.line, x))
        levels = [level_of(side.line, x) for side in sides]
        for side, in_y in zip(sides, np.eye(len(sides)), strict=True):
            stations = [state.x for state in side.states]
            for state, in_x in zip(side.states, np.eye(len(stations)), strict=True):
                yield state, np.interp(y, levels, in_y) * np.interp(x, stations, in_x)

    def _add_point(self, point: Record) -> None:
        name_unknown_keys(point, "LayerId IsProbabilistic Point Stress", self._draft)
        place = point_of(point.part("Point"))
        state = self._state(point.part("Stress"), point, (point.text("Id"), "Stress"), place)
        for zone, states in zip(self.stage.zones, self._points, strict=True):
            if zone.owner.id == point.text("LayerId"):
                states.append(state)
                if len(states) > 1:
                    self._draft.guess("of several state points in a layer, the nearest in x holds")

    def _add_line(self, line: Record) -> None:
        name_unknown_keys(line, "Points Values", self._draft)
        points = left_to_right(points_of(line))
        values = sorted(line.parts("Values"), key=lambda value: value.number("X"))
        if len(points) < 2 or not values:
            return
        if len(values) > 1:
            self._draft.guess("POP is linear in x between the values on a state line")
        for value in values:
            known = "X IsProbabilistic IsAboveAndBelowCorrelated Above Below"
            name_unknown_keys(value, known, self._draft)
            if value.flag("IsAboveAndBelowCorrelated"):
                self._variables.tie((value.text("Id"), "Above"), (value.text("Id"), "Below"))
        for key, offset in (("Above", HAIRLINE), ("Below", -HAIRLINE)):
            states = []
            for value in values:
                place = value.number("X"), level_of(points, value.number("X")) + offset
                states.append(self._state(value.part(key), value, (value.text("Id"), key), place))
            for zone in self._zones_along(points, offset):
                self._sides[zone].append(_Side(points, states))

    def _zones_along(self, line: Points, offset: float) -> list[int]:
        """The zones that lie just above a line, or just below it if the offset is negative."""
        rest = LineString([(x, y + offset) for x, y in line])
        found = []
        for number, zone in reversed(list(enumerate(self.stage.zones))):
            # A zone that only meets the line at a corner is cut for a very short way.
            if rest.intersection(zone.shape).length > 20 * HAIRLINE:
                found.append(number)
            rest = rest.difference(zone.shape)
        return found

    def _state(
        self, stress: Record, owner: Record, source: Hashable, place: tuple[float, float]
    ) -> State:
        name_unknown_keys(stress, _STRESS_KEYS, self._draft)
        x, y = place
        kind = stress.text("StateType")
        if kind == "Pop":
            pop = self._variables.quantity(stress, "Pop", owner.flag("IsProbabilistic"))
            return State(source, x, pop=pop)
        has_scatter = stress.part("PopStochasticParameter").flag("IsProbabilistic")
        if owner.flag("IsProbabilistic") and has_scatter:
            self._draft.leave_out(f"the scatter of POP at the {kind} state {owner.text('Label')}")
        if kind == "Ocr":
            if stress.number("Ocr") != 1:
                self._draft.guess("a state that is given as an OCR has that OCR at every depth")
            return State(source, x, ocr=max(stress.number("Ocr"), 1.0))
        if kind == "YieldStress":
            present = float(self.stage.effective_stress(x, np.array([y]))[0])
            return State(source, x, pop=round(max(stress.number("YieldStress") - present, 0.0), 3))
        self._draft.leave_out(
            f"the state {owner.text('Label')}, of the type {kind}; OCR is 1 there"
        )
        return State(source, x)


def yield_stress(history: Sequence[StageStates], x: float, y: Floats) -> Floats:
    """The yield stress on a vertical that the stages hand on, before the last one's sv' raises it.

    A state sets it afresh. Without one, a stage keeps the earlier value, or its own sv' if greater.
    """
    kept = np.zeros_like(y)
    for states in history:
        stress = states.stage.effective_stress(x, y)
        zones = states.stage.zones_at(x, y)
        if states is not history[-1]:
            kept = np.where(zones == NO_ZONE, 0.0, np.maximum(kept, stress))
        for zone in np.unique(zones[zones != NO_ZONE]):
            if states.of(zone):
                here = zones == zone
                kept[here] = stress[here] + states.pop(zone, x, y[here], stress[here])
    return kept
