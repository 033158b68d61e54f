"""A slope's inputs as they were resolved, defaults included."""

from collections.abc import Iterator, Mapping
from typing import Any

from slopecal.plots.section import UNITS
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.reports.parts import Section, Table
from slopecal.stability.model.parameters import key_of, named_inputs
from slopecal.stability.model.slope import NAMED_TABLES, Slope

_SHOWN_ELSEWHERE = ("title", "units", "correlations", "model_error")


def value_text(value: Any) -> str:
    """A value from a slope or sweep file, much as it would be typed there."""
    if isinstance(value, Mapping):
        return "; ".join(f"{k} = {value_text(v)}" for k, v in value.items() if v is not None)
    if isinstance(value, list | tuple):
        return ", ".join(
            f"({value_text(v)})" if isinstance(v, list | tuple) else value_text(v) for v in value
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):  # surveyed coordinates keep their millimetres
        return f"{round(value, 4):.12g}" if abs(value) >= 10.0 else f"{value:z.6g}"
    return str(value)


def slope_section(slope: Slope, heading: str = "Inputs") -> Section:
    quantities = named_inputs(slope)
    if slope.model_error is not None:
        quantities["model_error"] = slope.model_error
    header = ["Input", "Distribution", "Mean", "Unit", "sd", "COV"]
    rows = [_quantity(name, value, UNITS[slope.units]) for name, value in quantities.items()]
    pairs = [[*entry.between, value_text(entry.rho)] for entry in slope.correlations]
    tables = [
        Table("Properties and loads", header, rows, 2),
        Table("Correlations; other inputs are independent", ["Between", "and", "rho"], pairs, 2),
    ]
    return Section(heading, facts=list(layout_facts(slope)), tables=tables)


def layout_facts(slope: Slope) -> Iterator[tuple[str, str]]:
    """Everything but the quantities that may be random."""
    yield "Units", f"{slope.units.upper()}: {', '.join(UNITS[slope.units].values())}, degrees"
    tables, listed = slope.model_dump(exclude_none=True), named_inputs(slope)
    tables["geometry"] |= {"ground": slope.geometry.profile, "base": slope.geometry.floor}
    tables["water"] |= {"unit_weight": slope.water_unit_weight}
    if not (slope.water.piezometric_line or slope.tension_crack):
        tables["water"] = {"piezometric_line": "none"}
    for table, content in tables.items():
        if table in _SHOWN_ELSEWHERE:
            continue
        named = table in NAMED_TABLES
        entries = zip(slope.names(table), content, strict=True) if named else [(table, content)]
        for name, entry in entries:
            rest = {
                key: value
                for key, value in entry.items()
                if key != "name" and not {f"{name}.{key}", f"{name}.{key}_left"} & listed.keys()
            }
            label = table.replace("_", " ").capitalize()
            if table == "layers":
                rest.setdefault("top", "the ground")
            if rest:
                yield f"{label.removesuffix('s')} {name}" if named else label, value_text(rest)


def _unit(name: str, units: Mapping[str, str]) -> str:
    key = key_of(name).removeprefix("residual_").removesuffix("_left").removesuffix("_right")
    return {
        "unit_weight": units["weight"],
        "saturated_unit_weight": units["weight"],
        "cohesion": units["stress"],
        "pressure": units["stress"],
        "cohesion_gradient": f"{units['stress']}/{units['length']}",
        "friction_angle": "degrees",
        "force": units["force"],
        "strength": units["force"],
    }.get(key, "")


def _quantity(name: str, value: Any, units: Mapping[str, str]) -> list[str]:
    mean, unit = float(value), _unit(name, units)
    if not isinstance(value, RandomVariable) or not value.spread:
        return [name, "fixed", value_text(mean), unit, "", ""]
    kind = value_text({"min": value.min, "max": value.max})
    if value.autocorrelation:
        kind += f"; autocorrelation: {value_text(value.autocorrelation.model_dump())}"
    kind = "; ".join(filter(None, [value.distribution, kind.removeprefix("; ")]))
    cov = f"{value.spread / abs(mean):.3g}" if mean else ""
    return [name, kind, value_text(mean), unit, f"{value.spread:.4g}", cov]
