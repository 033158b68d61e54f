"""Characteristic values: the cautious estimates that the Eurocode's partial factors act on.

A variable's `nominal` value is its characteristic value. Without one, it is the fractile on the
unfavourable side, at 5 % by default, as EN 1997-1 clause 2.4.5.2 has it for the value that governs
a limit state. Weights and permanent loads are at their means.
"""

from statistics import NormalDist
from typing import Any

from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import Input
from slopecal.stability.model.nominal import nominal_of
from slopecal.stability.model.slope import Slope
from slopecal.stability.model.strength import HoekBrown

DEFAULT_FRACTILE = 0.05

_LOADS = ("pressure", "force")
#: The keys that are taken at the mean, and those at the upper fractile. The rest are resistances.
_AT_MEAN = ("unit_weight", "saturated_unit_weight", "kv")
_AT_UPPER = (*_LOADS, "ru", "rise", "kh", "residual_factor", "disturbance", "hoek_brown.a")
_SIGNED = ("cohesion_gradient", "residual_cohesion_gradient", "rise", "kv")
#: A fractile may lie beyond what is physical, as a sample may.
_GREATEST = {"ru": 1.0, "residual_factor": 1.0, "disturbance": 1.0, "hoek_brown.a": 1.0}
_LEAST = {"ocr": 1.0}


def characteristic(slope: Slope, fractile: float | None) -> Slope:
    """The slope with a plain number for every variable; with no `fractile`, nominal or mean."""
    score = NormalDist().inv_cdf(fractile) if fractile else None
    return _table(slope, score)


def _table(table: Any, score: float | None) -> Any:
    is_permanent = getattr(table, "action", None) == "permanent"
    changes = {}
    for key, value in table:
        if key == "model_error":  # it counts in the pf alone
            continue
        # A power curve has an `a` too, which is a resistance.
        name = "hoek_brown.a" if key == "a" and isinstance(table, HoekBrown) else key
        changes[key] = _value(value, name, None if is_permanent and key in _LOADS else score)
    return table.model_copy(update=changes)


def _value(value: Any, key: str, score: float | None) -> Any:
    if isinstance(value, RandomVariable):
        return _number(value, key, score)
    if isinstance(value, Input):
        return _table(value, score)
    if isinstance(value, tuple) and any(isinstance(item, Input) for item in value[:2]):
        return tuple(_value(item, key, score) for item in value)
    return value


def _number(variable: RandomVariable, key: str, score: float | None) -> float:
    nominal = nominal_of(variable)
    if nominal is not None:
        return nominal
    if score is None or key in _AT_MEAN or not variable.spread:
        return float(variable)
    value = float(variable.from_normal(-score if key in _AT_UPPER else score))
    if key not in _SIGNED:
        value = max(value, _LEAST.get(key, 0.0))
    return min(value, _GREATEST.get(key, value))
