"""State a zone's history of stress as `pop`, `ocr` or `past_stress`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from slopecal.files.models.draft import Draft, Table
from slopecal.files.models.dstability.states import StageStates, State, yield_stress
from slopecal.files.models.dstability.variables import (
    Quantity,
    Variables,
    deterministic_value,
    lognormal,
)
from slopecal.files.models.outline import Zone
from slopecal.kernels.layout import Floats

#: The most that sampled points are apart, in m, unless the section is too large for that.
_SPACING = 1.0
_MOST_COLUMNS = 300
_MOST_ROWS = 40
#: Stress jumps at some boundaries, so it is taken this far to each side of them, in m.
_NUDGE = 0.002

Field = list[tuple[float, float, float]]


def history_keys(
    history: Sequence[StageStates], zone: int, name: str, variables: Variables, draft: Draft
) -> Table:
    """The keys of the `shansep` table called `name`, for a zone of the last stage."""
    giver, given_zone = _latest_states(history, zone)
    states = giver.of(given_zone)
    is_present = giver is history[-1] and (bool(states) or len(history) == 1)
    if is_present and all(state.pop == 0 and state.ocr == 1 for state in states):
        return {}
    if is_present and len({state.ocr for state in states}) == 1 and states[0].ocr > 1:
        return {"ocr": states[0].ocr}

    keys: Table = {}
    least = min(states, key=_lowest_then_random, default=State(None, 0.0))
    quantity = _one_pop(giver, given_zone, least, name, draft)
    if quantity != 0:
        keys["pop"] = variables.place(least.source, f"{name}.pop", quantity)
    pop = deterministic_value(quantity)
    if is_present and all(
        deterministic_value(state.pop) == pop and state.ocr == 1 for state in states
    ):
        return keys
    if is_present:
        draft.adjust(f"the POP of {name} varies, so its yield stress is fixed at this stage's")
    field = sampled(history, zone, lambda x, y: np.maximum(yield_stress(history, x, y) - pop, 0.0))
    return keys | {"past_stress": field} if any(stress for *_, stress in field) else keys


def _lowest_then_random(state: State) -> tuple[float, bool]:
    return deterministic_value(state.pop), not isinstance(state.pop, dict)


def _latest_states(history: Sequence[StageStates], zone: int) -> tuple[StageStates, int]:
    """The latest stage that gave a state to a zone's soil, and that soil's zone there.

    It is the last stage itself if none did.
    """
    last = history[-1]
    for earlier in [] if last.of(zone) else reversed(history[:-1]):
        rest = _own_area(last, last.stage.zones[zone])
        areas = {}
        for number, other in reversed(list(enumerate(earlier.stage.zones))):
            areas[number] = rest.intersection(other.shape).area
            rest = rest.difference(other.shape)
        main = max(areas, key=lambda number: areas[number])
        if areas[main] <= rest.area:  # it is new fill
            break
        if earlier.of(main):
            return earlier, main
    return last, zone


def _own_area(states: StageStates, zone: Zone) -> Any:
    """A zone's shape, less the zones that lie inside it."""
    zones = states.stage.zones
    shape = zone.shape
    for inner in zones[zones.index(zone) + 1 :]:
        shape = shape.difference(inner.shape)
    return shape


def _one_pop(giver: StageStates, zone: int, kept: State, name: str, draft: Draft) -> Quantity:
    """A layer has one `pop`, so only one of its states can stay random, and it acts throughout."""
    others = [state for state in giver.of(zone) if state.source != kept.source]
    if any(isinstance(state.pop, dict) for state in others):
        draft.leave_out(f"the separate scatter of each POP in {name}, which changes pf but not F")
    elif others and isinstance(kept.pop, dict):
        share, nominal = giver.mean_share(zone, kept), deterministic_value(kept.pop)
        draft.leave_out(
            f"how the scatter of POP in {name} fades away from its state, which changes pf but "
            f"not F; {100 * share:.0f} % of it, the layer's average, acts everywhere"
        )
        if not share:
            return nominal
        mean = share * kept.pop["mean"] + (1.0 - share) * nominal
        return lognormal(round(mean, 6), round(share * kept.pop["sd"], 6), nominal)
    return kept.pop


def sampled(
    history: Sequence[StageStates], zone: int, value: Callable[[float, Floats], Floats]
) -> Field:
    """Points (x, y, value) that cover a zone of the last stage, with one at every break."""
    stage = history[-1].stage
    field: Field = []
    for x in _stations(history, stage.zones[zone]):
        levels, owners = stage.boundaries(x)
        own = levels[owners == zone]
        if not len(own) or np.ptp(own) <= 2 * _NUDGE:
            continue
        y = _levels(history, x, own.min() + _NUDGE, own.max() - _NUDGE)
        values = value(x, y)
        # The outermost points move just outside the zone, so that the triangles cover all of it.
        y[[0, -1]] += -2 * _NUDGE, 2 * _NUDGE
        rows = zip(y.round(4).tolist(), values.round(2).tolist(), strict=True)
        field += [(round(x, 4), level, stress) for level, stress in rows]
    return field if len({x for x, _, _ in field}) > 1 else []


def _stations(history: Sequence[StageStates], zone: Zone) -> list[float]:
    left, _, right, _ = zone.shape.bounds
    count = int(np.clip((right - left) / _SPACING, 4, _MOST_COLUMNS)) + 1
    breaks = [x for x, _ in zone.shape.simplify(10 * _NUDGE).exterior.coords]
    for states in history:
        for load in states.stage.loads.parts("UniformLoads"):
            ends = load.number("Start"), load.number("End")
            breaks += [end + side * _NUDGE for end in ends for side in (-1, 1)]
    stations = np.r_[np.linspace(left, right, count), breaks]
    return list(map(float, np.unique(stations.clip(left + 1e-4, right - 1e-4).round(4))))


def _levels(history: Sequence[StageStates], x: float, bottom: float, top: float) -> Floats:
    count = int(np.clip((top - bottom) / _SPACING, 1, _MOST_ROWS)) + 1
    breaks = np.concatenate(
        [[*states.stage.boundaries(x)[0], states.stage.phreatic_level(x)] for states in history]
    )
    breaks = np.unique(
        breaks[(breaks > bottom + 2 * _NUDGE) & (breaks < top - 2 * _NUDGE)].round(3)
    )
    inner = np.r_[np.linspace(bottom, top, count)[1:-1], breaks - _NUDGE, breaks + _NUDGE]
    return np.r_[bottom, np.unique(inner.round(4)), top]
