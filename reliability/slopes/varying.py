"""Change one input of a slope, given its name."""

from typing import Any, NamedTuple

from slopecal.reliability.slopes.random_slope import MODEL_ERROR, random_inputs
from slopecal.reliability.variables.random_variable import Autocorrelation, RandomVariable
from slopecal.stability.model.inputs import Input, InputError, suggest
from slopecal.stability.model.loads import Seismic
from slopecal.stability.model.slope import NAMED_TABLES, Slope
from slopecal.stability.model.soils import STRENGTH_FACTOR, owner_of
from slopecal.stability.model.tension_crack import TensionCrack
from slopecal.stability.model.water import RISE, rises, with_rise

_DISTANCES = tuple(Autocorrelation.model_fields)
#: The endings of a name that say what about the input changes.
_PARTS = ("mean", "cov", "sd", "rise", *_DISTANCES)
_CONSTANT = "constant"  # a part for `held`: the whole distribution gives way to one value
_SINGLE_TABLES = ("geometry", "water", "seismic", "tension_crack", "search")
#: What stands in for a table that the slope lacks, so that it can be varied all the same.
_STAND_INS = {"seismic": Seismic(kh=0.0), "tension_crack": TensionCrack(depth=0.0)}


class _Location(NamedTuple):
    """An entry of a slope, the table that holds it, and its place if that table is a list."""

    entry: Input
    table: str
    place: int | None = None


def vary(slope: Slope, name: str, value: float) -> Slope:
    """A copy of the slope with one input changed. `parametric_study` says how inputs are named."""
    input_name, _, part = name.rpartition(".")
    if part not in _PARTS or name in _rise_names(slope):
        input_name = name
        part = "mean"
    try:
        return _vary_input(slope, input_name, part, value)
    except InputError as error:
        raise InputError(str(error), f"{name} = {value:g}") from None


def is_about_scatter(name: str) -> bool:
    """Whether a name is that of a spread, an autocorrelation distance or a correlation."""
    return name.rpartition(".")[2] in ("cov", "sd", "rho", *_DISTANCES)


def held(slope: Slope, name: str) -> Slope:
    """The slope with the named input at its mean in every sample; itself if it is so already."""
    name = name.removesuffix(".mean")
    variable = random_inputs(slope).get(name)
    if variable is None or not variable.spread:
        return slope
    return _vary_input(slope, name, _CONSTANT, float(variable))


def _rise_names(slope: Slope) -> list[str]:
    return [RISE, *(f"{line.name}.rise" for line in slope.water.lines or ())]


def _vary_input(slope: Slope, input_name: str, part: str, value: float) -> Slope:
    if input_name == MODEL_ERROR:
        stated = 1.0 if slope.model_error is None else slope.model_error
        return slope.replace(model_error=_changed(stated, part, value))
    if input_name in _rise_names(slope):
        rise = _changed(rises(slope.water).get(input_name, 0.0), part, value)
        return slope.replace(water=with_rise(slope.water, input_name, rise).replace())
    return _vary_in_table(slope, input_name, part, value)


def _vary_in_table(slope: Slope, input_name: str, part: str, value: float) -> Slope:
    owner = owner_of(input_name)
    entry, table, place = _locate(slope, owner)
    entry = _vary_key(entry, owner, input_name.removeprefix(f"{owner}."), part, value)
    if place is None:
        return slope.replace(**{table: entry})
    entries = list(getattr(slope, table))
    entries[place] = entry
    return slope.replace(**{table: tuple(entries)})


def _vary_key(entry: Input, owner: str, path: str, part: str, value: float) -> Input:
    """An entry with one key changed. The `path` to that may lead through inner tables."""
    key, _, inner_path = path.partition(".")
    keys = type(entry).model_fields
    if key not in keys:
        raise InputError(f"{key!r} is not a key of {owner}; {suggest(key, keys)}")
    old = getattr(entry, key)
    if not inner_path:
        old = 1.0 if old is None and key == STRENGTH_FACTOR else old
        return entry.replace(**{key: _changed(old, part, value)})
    if old is None:
        raise InputError(f"{owner} has no {key}")
    return entry.replace(**{key: _vary_key(old, f"{owner}.{key}", inner_path, part, value)})


def _locate(slope: Slope, owner: str) -> _Location:
    """Find a table by its name, or a layer, load or correlation by its own."""
    locations = {
        table: _Location(getattr(slope, table) or _STAND_INS[table], table)
        for table in _SINGLE_TABLES
    }
    for table in ("softening", "drawdown"):
        if getattr(slope, table):
            locations[table] = _Location(getattr(slope, table), table)
    for place, correlation in enumerate(slope.correlations):
        locations[f"correlation{place + 1}"] = _Location(correlation, "correlations", place)
    for table in NAMED_TABLES:
        for place, name in enumerate(slope.names(table)):
            locations[name] = _Location(getattr(slope, table)[place], table, place)
    if owner not in locations:
        raise InputError(f"{owner!r} is not a layer, load or table; {suggest(owner, locations)}")
    return locations[owner]


def _changed(old: Any, part: str, value: float) -> Any:
    """An input with one of its `_PARTS` set to the value."""
    if part == _CONSTANT:
        return RandomVariable(mean=value, sd=0.0)  # not a number, since a correlation may name it
    if part == "mean":
        return old.replace(mean=value) if isinstance(old, RandomVariable) else value
    if part == "rise" and isinstance(old, float):
        return old + value
    if part == "rise" and _is_line(old):
        return tuple((x, y + value) for x, y in old)
    if part in ("cov", "sd") and isinstance(old, float | RandomVariable):
        variable = RandomVariable(mean=old, sd=0.0) if isinstance(old, float) else old
        # A variable has a cov or an sd, so setting one clears the other.
        return variable.replace(**{"cov": None, "sd": None, part: value})
    if part in _DISTANCES and isinstance(old, RandomVariable):
        spatial = old.autocorrelation or Autocorrelation()
        return old.replace(autocorrelation=spatial.replace(**{part: value}))
    raise InputError(f"this input has no {part} to vary")


def _is_line(given: object) -> bool:
    """Whether it is (x, y) points. A field's points have a third number."""
    if not isinstance(given, tuple):
        return False
    return all(isinstance(point, tuple) and len(point) == 2 for point in given)
