"""A slope's inputs as they were resolved, defaults included."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, SupportsFloat

from slopecal.plots.units import UNITS, Units
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.reports.parts import Fact, Section, Table
from slopecal.stability.model.parameters import key_of, named_inputs
from slopecal.stability.model.scattered import ScatteredPoints
from slopecal.stability.model.slope import NAMED_TABLES, Slope
from slopecal.stability.model.soils import INNER_TABLES
from slopecal.stability.model.strength import STRESS_KEYS, table_and_key
from slopecal.stability.model.water import has_groundwater

_SHOWN_ELSEWHERE = ("title", "units", "correlations", "model_error")


def slope_section(slope: Slope, heading: str = "Inputs") -> Section:
    """All of a slope's inputs: its layout, its properties and loads, and their correlations."""
    tables = [_quantities_table(slope), _correlations_table(slope)]
    return Section(heading, facts=list(layout_facts(slope)), tables=tables)


def value_text(value: Any) -> str:
    """A value from a slope or sweep file, much as it would be typed there."""
    if isinstance(value, Mapping):
        given = {key: item for key, item in value.items() if item is not None}
        return "; ".join(f"{key} = {value_text(item)}" for key, item in given.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_item_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):  # surveyed coordinates keep their millimetres
        return f"{round(value, 4):.12g}" if abs(value) >= 10.0 else f"{value:z.6g}"
    return str(value)


def _item_text(item: Any) -> str:
    """An item of a list. One that is a list itself, such as a point, is put in brackets."""
    return f"({value_text(item)})" if isinstance(item, list | tuple) else value_text(item)


def units_fact(units: str) -> Fact:
    """The system "si" or "us", spelled out."""
    return "Units", f"{units.upper()}: {', '.join(UNITS[units])}, degrees"


def layout_facts(slope: Slope) -> Iterator[Fact]:
    """Every input except the quantities that may be random, which have their own table."""
    yield units_fact(slope.units)
    quantities = named_inputs(slope)
    for label, name, keys in _file_tables(slope):
        layout = _without_quantities(name, keys, quantities)
        if layout:
            yield label, value_text(layout)


def _without_quantities(
    name: str, keys: Mapping[str, Any], quantities: Collection[str]
) -> dict[str, Any]:
    """A table's keys that are not quantities, with those of its inner tables as ``outer.inner``."""
    layout: dict[str, Any] = {}
    for key, value in keys.items():
        if key == "name" or _is_quantity(f"{name}.{key}", quantities):
            continue
        if key in INNER_TABLES:
            inner = _without_quantities(f"{name}.{key}", value, quantities)
            layout |= {f"{key}.{inner_key}": item for inner_key, item in inner.items()}
        elif key != "cohesion":  # beside a law it is only a default
            layout[key] = f"{len(value):,} points" if key == "past_stress" else value
    return layout


def _is_quantity(name: str, quantities: Collection[str]) -> bool:
    # A pressure that varies is two quantities: pressure_left and pressure_right.
    return name in quantities or f"{name}_left" in quantities


def _file_tables(slope: Slope) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each table of the slope's file: its label, the prefix of its inputs' names, and its keys."""
    for table, content in _with_defaults(slope).items():
        if table in _SHOWN_ELSEWHERE:
            continue
        label = table.replace("_", " ").capitalize()
        if table in NAMED_TABLES:
            for name, keys in zip(slope.names(table), content, strict=True):
                yield f"{label.removesuffix('s')} {name}", name, keys
        elif table == "water":
            lines = content.pop("lines", ())
            yield label, table, content
            yield from ((f"Water line {keys['name']}", keys["name"], keys) for keys in lines)
        else:
            yield label, table, content


def _with_defaults(slope: Slope) -> dict[str, Any]:
    """The slope as plain tables, with what the user left to be worked out."""
    tables = slope.model_dump(exclude_none=True)
    tables["geometry"] |= {"ground": slope.geometry.profile}
    tables["geometry"].setdefault("base", slope.geometry.floor)
    if slope.water.pore_pressures:
        tables["water"]["pore_pressures"] = _field_text(slope.water.pore_pressures)
    if has_groundwater(slope.water) or slope.tension_crack:
        tables["water"] |= {"unit_weight": slope.water_unit_weight}
    else:
        tables["water"] = {"piezometric_line": "none"}
    for layer in tables["layers"]:
        if "polygon" not in layer:
            layer.setdefault("top", "the ground")
    return tables


def _field_text(points: ScatteredPoints) -> str:
    """A field in brief, since it may have thousands of points."""
    ranges = [
        f"{symbol} from {value_text(min(values))} to {value_text(max(values))}"
        for symbol, values in zip("xyu", zip(*points, strict=True), strict=True)
    ]
    return f"{len(points):,} points, with {', '.join(ranges)}"


def _quantities_table(slope: Slope) -> Table:
    quantities = named_inputs(slope)
    if slope.model_error is not None:
        quantities["model_error"] = slope.model_error
    header = ["Input", "Distribution", "Mean", "Unit", "sd", "COV"]
    rows = [_quantity_row(name, value, UNITS[slope.units]) for name, value in quantities.items()]
    return Table("Properties and loads", header, rows, text_columns=2)


def _quantity_row(name: str, value: SupportsFloat, units: Units) -> list[str]:
    mean = float(value)
    unit = _unit_of(name, units)
    if not isinstance(value, RandomVariable) or not value.spread:
        nominal = value_text({"nominal": getattr(value, "nominal", None)})
        return [name, f"fixed; {nominal}" if nominal else "fixed", value_text(mean), unit, "", ""]
    cov = f"{value.spread / abs(mean):.3g}" if mean else ""
    return [name, _distribution_text(value), value_text(mean), unit, f"{value.spread:.4g}", cov]


def _distribution_text(variable: RandomVariable) -> str:
    parts = [variable.distribution, value_text({"min": variable.min, "max": variable.max})]
    parts.append(value_text({"nominal": variable.nominal}))
    if variable.autocorrelation:
        parts.append(f"autocorrelation: {value_text(variable.autocorrelation.model_dump())}")
    return "; ".join(part for part in parts if part)


def _unit_of(name: str, units: Units) -> str:
    """The unit of a named input, or "" if it has none."""
    key = key_of(name).removeprefix("residual_").removesuffix("_left").removesuffix("_right")
    unit_by_key = {
        "unit_weight": units.weight,
        "saturated_unit_weight": units.weight,
        "cohesion": units.stress,
        "pressure": units.stress,
        "cohesion_gradient": units.gradient,
        "friction_angle": "degrees",
        "suction_angle": "degrees",
        "max_suction": units.stress,
        "rise": units.length,
        "force": units.force,
        "strength": units.force,
        "shear": units.force.partition("/")[0],
    }
    if table_and_key(name) == "undrained_envelope.angle":
        return "degrees"
    return units.stress if table_and_key(name) in STRESS_KEYS else unit_by_key.get(key, "")


def _correlations_table(slope: Slope) -> Table:
    caption = "Correlations; other inputs are independent"
    rows = [[*pair.between, value_text(pair.rho)] for pair in slope.correlations]
    return Table(caption, ["Between", "and", "rho"], rows, text_columns=2)
