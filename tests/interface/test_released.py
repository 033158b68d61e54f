"""What a release has offered stays: names, arguments, attributes, flags and JSON keys.

`released.txt` has one promise a line. A line may be added, and none may be changed or removed.
"""

import dataclasses
import inspect
import json
import shlex
import typing
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import slopecal
from slopecal.cli import app

RELEASED = Path(__file__).with_name("released.txt")
EXAMPLES = "two_modes loehr_slope geogrid_45 long_embankment softening_progressive site_lab"
QUICK = "--method bishop --samples 1000"
FEW = "--circles-only --slices 8"  # the reinforced slope is slow, and its keys need no accuracy
RUNS = (
    "analyze softening_progressive.toml --method bishop",
    "analyze geogrid_45.toml --method bishop",
    f"reliability two_modes.toml {QUICK} --via importance --out run",
    "study two_modes.toml --vary clay.cohesion --values 30,40 --via fosm --method bishop",
    f"check loehr_slope.toml --psi 0.7 --solve height {QUICK}",
    f"modes geogrid_45.toml {QUICK} {FEW}",
    f"reinforce geogrid_45.toml --beta 2 {QUICK} {FEW}",
    "embankment long_embankment.toml --samples 200",
    "analyze loehr_slope.toml --method bishop --yield",
    "collapse loehr_slope.toml --elements 300",
    "site-data site_lab.csv",
    "calibrate quick_sweep.toml --out sweep --dry-run",
    "calibrate quick_sweep.toml --out sweep --jobs 1",
    "status sweep",
    "chart sweep",
    "export sweep --out factors.csv",
    "example",
)


def arguments(name, function):
    for place, given in enumerate(inspect.signature(function).parameters.values()):
        by_keyword = given.kind in (given.KEYWORD_ONLY, given.VAR_KEYWORD)
        where = "keyword" if by_keyword else f"position {place}"
        has_plain_default = isinstance(given.default, str | int | float | tuple | None)
        default = f" = {given.default!r}" if has_plain_default else ""
        yield f"python {name}({given.name}{default}), {where}"


def classes_in(annotation):
    """Our own classes that a type hint mentions."""
    if inspect.isclass(annotation) and annotation.__module__.startswith("slopecal"):
        yield annotation
    for part in typing.get_args(annotation):
        yield from classes_in(part)


def members(name, kind, above=()):
    """A class's attributes and methods, and those of the objects that it holds."""
    for owner in [base for base in kind.__mro__ if base.__module__.startswith("slopecal")]:
        for member, value in vars(owner).items():
            if not member.startswith(("_", "model_")):
                yield f"python {name}.{member}"
                if inspect.isfunction(value):
                    yield from arguments(f"{name}.{member}", value)
    for key, field in getattr(kind, "model_fields", {}).items():
        yield f"python {name}.{key}"
        if isinstance(field.default, str | int | float):
            yield f"python {name}.{key} = {field.default!r}"
    for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
        yield f"python {name}.{field.name}"
        for held in classes_in(field.type):
            if held.__name__ not in slopecal.__all__ and held not in above:
                yield from members(f"{name}.{field.name}", held, (*above, held))


def python_surface():
    for name in slopecal.__all__:
        thing = getattr(slopecal, name)
        yield f"python {name}"
        if inspect.isclass(thing):
            yield from members(name, thing)
        if name in ("Joint", "LimitState", "Circle", "Polyline") or inspect.isfunction(thing):
            yield from arguments(name, thing)
        if inspect.isfunction(thing):
            for returned in classes_in(inspect.signature(thing).return_annotation):
                if returned.__name__ not in slopecal.__all__:
                    yield from members(f"{name}()", returned)


def flags():
    for name, command in get_command(app).commands.items():
        for option in command.params:
            for flag in option.opts:
                yield f"flag {name} {flag} = {option.default!r}"


def keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}/{key}"
            yield from keys(f"{path}/{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from keys(path, item)


def json_keys():
    """Run each command in the current folder."""
    for name in [*EXAMPLES.split(), "quick_sweep"]:
        slopecal.write_example(name, ".")
    reinforced = Path("geogrid_45.toml")
    text = reinforced.read_text("utf-8").replace("[search]", "[search]\ncircles = 300")
    reinforced.write_text(text, "utf-8")
    for line in RUNS:
        result = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        data = json.loads(result.stdout)
        data.pop("notes", None)  # its keys are counts of whatever happened
        yield from keys(f"json {line.split()[0]} ", data)


@pytest.mark.parametrize(
    ("kind", "surface"), [("python", python_surface), ("flag", flags), ("json", json_keys)]
)
def test_nothing_released_is_lost(kind, surface, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    promised = {line for line in RELEASED.read_text("utf-8").splitlines() if line.startswith(kind)}
    assert len(promised) > 50
    assert sorted(promised - set(surface())) == []
