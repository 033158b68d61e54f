"""slopecal reinforce."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli import options
from slopecal.cli.modes import modes_data, system_lines, write_modes
from slopecal.cli.output import command

if TYPE_CHECKING:
    from slopecal.calibration.reinforcement.design import ReinforcementDesign


def reinforce(
    slope: options.SlopeFile,
    beta: Annotated[
        float, typer.Option(metavar="B", help="The composite mode's reliability index.")
    ],
    share: Annotated[
        float, typer.Option(metavar="P", help="The most that internal pf may be of composite pf.")
    ] = 0.1,
    adjust: Annotated[
        str, typer.Option(metavar="strength|spacing", help="What holds the internal modes.")
    ] = "strength",
    method: options.Method = "spencer",
    slices: options.Slices = None,
    samples: options.Samples = 20_000,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the design's modes and plots here.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Size reinforcement for a target beta, and confirm it by sampling."""
    with command(json) as reply:
        from slopecal.calibration.reinforcement.design import design_reinforcement
        from slopecal.files.slope_file import load_slope
        from slopecal.files.toml import naming

        model = load_slope(slope)
        with naming(slope):
            found = design_reinforcement(
                model,
                beta,
                method,
                share=share,
                adjust=adjust,
                slices=slices,
                samples=samples,
                seed=seed,
                jobs=jobs,
            )
        keys = ("length", "strength", "layers", "target_beta", "share", "confirmed")
        data = {key: getattr(found, key) for key in keys} | {"reinforcement": _entries(found)}
        data, lines = data | modes_data(found.modes), list(_lines(found))
        if out:
            data["files"] = write_modes(found.modes, out)
            lines.append(f"Wrote {len(data['files'])} files to {out}")
        reply.give(data, lines, found.warnings)


def _entries(found: "ReinforcementDesign") -> list[dict[str, Any]]:
    """What to change in each [[reinforcement]] table; `strength` is the mean."""
    entries = []
    for name, entry in zip(
        found.slope.names("reinforcement"), found.slope.reinforcement, strict=True
    ):
        keys = ["length"] if entry.length else ["start", "end"]
        keys += ["count", "spacing"] if entry.count > 1 else []
        sizes = {key: getattr(entry, key) for key in keys}
        entries.append({"name": name, **sizes, "strength": float(entry.strength)})
    return entries


def _text(value: float | tuple[float, ...]) -> str:
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, tuple) else f"{value:.6g}"


def _lines(found: "ReinforcementDesign") -> Iterator[str]:
    from slopecal.reliability.estimators.estimate import pf_from_beta

    yield (
        f"Design by {found.modes.method.title()} for a composite beta of {found.target_beta:g} (pf "
        f"{pf_from_beta(found.target_beta):.3g}), with internal pf at most {found.share:g} of it"
    )
    yield f"Reinforcement ({found.slope.reinforcement_convention}); strength is the mean:"
    for entry in _entries(found):
        name = entry.pop("name")
        yield f"  {name}: " + ", ".join(f"{key} = {_text(value)}" for key, value in entry.items())
    yield from system_lines(found.modes)
    yield "Sampling confirms the design." if found.confirmed else "NOT confirmed by sampling."
