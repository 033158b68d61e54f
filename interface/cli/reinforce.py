"""`slopecal reinforce`: size the reinforcement for a target reliability."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from slopecal.cli import options
from slopecal.cli.modes import modes_record, system_lines, write_modes
from slopecal.cli.options import option
from slopecal.cli.output import command
from slopecal.cli.records import Record, attributes

if TYPE_CHECKING:
    from slopecal.calibration.reinforcement.design import ReinforcementDesign
    from slopecal.stability.model.slope import Slope


def reinforce(
    slope: options.SlopeFile,
    beta: Annotated[float, option("B", "The composite mode's reliability index.")],
    share: Annotated[float, option("P", "The most that internal pf may be of composite pf.")] = 0.1,
    adjust: Annotated[
        str, option("strength|spacing", "What holds the internal modes.")
    ] = "strength",
    method: options.Method = "spencer",
    circles_only: options.CirclesOnly = False,
    slices: options.Slices = None,
    samples: options.Samples = 20_000,
    seed: options.Seed = 0,
    jobs: options.Jobs = -1,
    out: Annotated[Path | None, option("DIR", "Write the design's modes and plots here.")] = None,
    as_json: options.Json = False,
) -> None:
    """Size reinforcement for a target beta, and confirm it by sampling."""
    with command(as_json) as reply:
        from slopecal.calibration.reinforcement.design import design_reinforcement
        from slopecal.files.paths import naming
        from slopecal.files.slope_file import load_slope

        model = load_slope(slope)
        with naming(slope):
            design = design_reinforcement(
                model,
                beta,
                method,
                share=share,
                adjust=adjust,
                circles_only=circles_only,
                slices=slices,
                samples=samples,
                seed=seed,
                jobs=jobs,
            )
        data = _record(design)
        lines = list(_lines(design))
        if out:
            data["files"] = write_modes(design.modes, out)
            lines.append(f"Wrote {len(data['files'])} files to {out}")
        reply.show(data, lines, design.warnings)


def _record(design: "ReinforcementDesign") -> Record:
    return {
        **attributes(design, "length", "strength", "layers", "target_beta", "share", "confirmed"),
        "reinforcement": [{"name": name, **sizes} for name, sizes in _sizes(design.slope)],
        **modes_record(design.modes),
    }


def _sizes(slope: "Slope") -> Iterator[tuple[str, Record]]:
    """Each [[reinforcement]] table's name, and the keys to change in it. `strength` is the mean."""
    for name, table in zip(slope.names("reinforcement"), slope.reinforcement, strict=True):
        keys = ["length"] if table.length else ["start", "end"]
        if table.count > 1:
            keys += ["count", "spacing"]
        yield name, {**attributes(table, *keys), "strength": float(table.strength)}


def _lines(design: "ReinforcementDesign") -> Iterator[str]:
    from slopecal.reliability.estimators.estimate import pf_from_beta

    beta = design.target_beta
    yield (
        f"Design by {design.modes.method.title()} for a composite beta of {beta:g} "
        f"(pf {pf_from_beta(beta):.3g}), with internal pf at most {design.share:g} of it"
    )
    yield f"Reinforcement ({design.slope.reinforcement_convention}); strength is the mean:"
    for name, sizes in _sizes(design.slope):
        settings = (f"{key} = {_as_toml(value)}" for key, value in sizes.items())
        yield f"  {name}: {', '.join(settings)}"
    yield from system_lines(design.modes)
    yield "Sampling confirms the design." if design.confirmed else "NOT confirmed by sampling."


def _as_toml(value: float | tuple[float, ...]) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return f"{value:.6g}"
