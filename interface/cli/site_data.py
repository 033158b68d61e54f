"""`slopecal site-data`."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slopecal.cli.options import Json
from slopecal.cli.output import Reply, columns, command, number

if TYPE_CHECKING:
    from slopecal.calibration.site.groups import Group, SiteData

_OUTPUTS = ("statistics.csv", "layers.toml", "histograms.png")
_MOST_ENVELOPES = 40


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def site_data(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="Laboratory results: CSV, xlsx or AGS4.")
    ] = None,
    pool: Annotated[bool, typer.Option("--pool", help="Treat all strata as one.")] = False,
    units: Annotated[
        str | None, _option("si|us", "Of the results, and of a file that states none.")
    ] = None,
    strata: Annotated[
        str | None, _option("NAME", "The column, or GEOL field, that names the stratum.")
    ] = None,
    limits: Annotated[str | None, _option("use|skip", "What to do with <5 and >200.")] = None,
    encoding: Annotated[str | None, _option("NAME", "A code page, such as cp1253.")] = None,
    averaging_length: Annotated[
        float | None, _option("L", "Length over which a slip surface averages the soil.")
    ] = None,
    autocorrelation: Annotated[
        float | None, _option("A", "Distance along it: half the scale of fluctuation.")
    ] = None,
    model_cov: Annotated[float, _option("V", "COV of true over measured strength.")] = 0.0,
    strength: Annotated[
        str, _option("drained|undrained", "Which the layers get, where both were measured.")
    ] = "drained",
    out: Annotated[Path | None, _option("DIR", f"Write {', '.join(_OUTPUTS)} here.")] = None,
    typical: Annotated[
        bool, typer.Option("--typical", help="Print typical values, in place of reading a file.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Statistics, design COVs and [[layers]] from laboratory results."""
    with command(as_json, compiles=False) as reply:
        from slopecal.calibration.site.statistics import DesignBasis
        from slopecal.files.lab import reader as lab_file
        from slopecal.files.lab.layers import layers_text
        from slopecal.stability.model.inputs import InputError

        if typical == (file is not None):
            raise InputError("give either a laboratory file or --typical")
        if file is None:
            return _give_typical(reply, units or "si")
        design = DesignBasis(
            averaging_length=averaging_length, autocorrelation=autocorrelation, model_cov=model_cov
        )
        data = lab_file.site_data(
            file, pool, units=units, design=design, strata=strata, limits=limits, encoding=encoding
        )
        layers = layers_text(data, strength)
        written = _write(data, layers, out, file) if out else []
        lines = [*_lines(data), "", *layers.split("\n"), *(f"Wrote {path}" for path in written)]
        cautions = [f"Not used: {'; '.join(data.unused)}."] if data.unused else []
        if "# SUPPLY" in layers:
            cautions.append("The layers lack what their SUPPLY comments name; add it before use.")
        reply.give(
            _json(data) | {"layers": layers, "files": written}, lines, [*cautions, *data.warnings]
        )


def _record(group: "Group", units: str) -> dict[str, Any]:
    from slopecal.files.lab.units import standard_unit

    first = {"stratum": group.stratum, "test": group.test, "property": group.property}
    return first | {"unit": standard_unit(group.property, units).name} | asdict(group)


def _json(data: "SiteData") -> dict[str, Any]:
    design = data.design.model_dump() | {"variance_reduction": data.design.variance_reduction}
    return {
        **{
            k: [_record(g, data.units) for g in getattr(data, k)]
            for k in ("groups", "other_groups")
        },
        **{
            k: [vars(x) for x in getattr(data, k)] for k in ("correlations", "envelopes", "skipped")
        },
        **{"units": data.units, "design": design, "columns": data.columns, "unused": data.unused},
    }


def _lines(data: "SiteData") -> Iterator[str]:
    from slopecal.files.lab.units import standard_unit

    yield f"Read: {'; '.join(data.columns)}."
    groups = (*data.groups, *data.other_groups)
    header = ("n", "mean", "sd", "COV", "of mean", "design", "fit", "p")
    for stratum in dict.fromkeys(group.stratum for group in groups):
        rows = [
            (
                f"  {g.property} ({standard_unit(g.property, data.units).name}), {g.test}",
                str(g.n),
                *(number(x, ".2f") for x in (g.mean, g.sd)),
                *map(number, (g.cov, g.cov_of_mean, g.design_cov)),
                g.distribution,
                number(g.p_value, ".2f"),
            )
            for g in groups
            if g.stratum == stratum
        ]
        yield from ["", *columns((stratum, *header), rows)]
        for x in (x for x in data.correlations if x.stratum == stratum):
            yield (
                f"  {' with '.join(x.between)}, {x.test}: r = {x.rho:.2f} "
                f"(95 %: {x.interval[0]:.2f} to {x.interval[1]:.2f})"
            )
    yield from _envelope_lines(data)


def _envelope_lines(data: "SiteData") -> Iterator[str]:
    rows = [
        (
            f"  {e.stratum}, {e.sample}, {e.kind}",
            str(e.points),
            *(
                number(x, ".1f")
                for x in (e.cohesion, e.friction_angle, e.friction_angle_no_cohesion)
            ),
            number(e.r_squared),
        )
        for e in data.envelopes[:_MOST_ENVELOPES]
    ]
    if rows:
        yield from ["", *columns(("Fitted lines", "points", "c", "phi", "phi, c = 0", "R2"), rows)]
    if len(data.envelopes) > len(rows):
        yield f"  and {len(data.envelopes) - len(rows)} more, which --json lists"


def _write(data: "SiteData", layers: str, out: Path, source: Path) -> list[Path]:
    import pyarrow as pa

    from slopecal.files.tables import write_table, writing
    from slopecal.plots.histograms import histograms
    from slopecal.plots.style import save
    from slopecal.stability.model.inputs import InputError

    table, text, picture = paths = [out / name for name in _OUTPUTS]
    if source.resolve() in (path.resolve() for path in paths):
        raise InputError("would be overwritten; choose another folder for --out", str(source))
    records = [_record(group, data.units) for group in (*data.groups, *data.other_groups)]
    write_table(pa.Table.from_pylist(records).drop_columns(["fits", "values"]), table)
    with writing(text):
        text.write_text(layers, encoding="utf-8")
    save(histograms(data), picture)
    return paths


def _give_typical(reply: Reply, units: str) -> None:
    from slopecal.calibration.site.typical import typical_values

    values = typical_values(units)
    rows = [
        (
            f"{v.property} ({v.unit}), {v.test}",
            v.soil,
            str(v.n),
            *(number(x, ".1f") for x in (v.mean, v.sd)),
            number(v.cov, ".2f"),
            v.distribution or "-",
        )
        for v in values
    ]
    lines = columns(("", "soil", "n", "mean", "sd", "COV", "distribution"), rows)
    source = "One site in St. Louis: Loehr, Finley & Huaco (2005), table 6.2."
    reply.give({"typical": [asdict(value) for value in values]}, [source, "", *lines])
