"""`slopecal site-data`: statistics and layers from laboratory results."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slopecal.cli import findings, options
from slopecal.cli.options import option
from slopecal.cli.output import Reply, command, table_lines
from slopecal.cli.records import Record
from slopecal.stability.results import shown

if TYPE_CHECKING:
    from slopecal.calibration.site.groups import Group, SiteData

_OUTPUT_FILES = ("statistics.csv", "layers.toml", "histograms.png")
_MOST_ENVELOPES = 40


def site_data(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="Laboratory results: CSV, a workbook or AGS."),
    ] = None,
    pool: Annotated[bool, typer.Option("--pool", help="Treat all strata as one.")] = False,
    units: Annotated[
        str | None, option("si|us", "Of the results, and of a file that states none.")
    ] = None,
    strata: Annotated[
        str | None, option("NAME", "The column, or GEOL field, that names the stratum.")
    ] = None,
    limits: Annotated[str | None, option("use|skip", "What to do with <5 and >200.")] = None,
    encoding: Annotated[str | None, option("NAME", "A code page, such as cp1253.")] = None,
    averaging_length: Annotated[
        float | None, option("L", "Length over which a slip surface averages the soil.")
    ] = None,
    autocorrelation: Annotated[
        float | None, option("A", "Distance along it: half the scale of fluctuation.")
    ] = None,
    model_cov: Annotated[float, option("V", "COV of true over measured strength.")] = 0.0,
    strength: Annotated[
        str, option("drained|undrained", "Which the layers get, where both were measured.")
    ] = "drained",
    out: Annotated[Path | None, option("DIR", f"Write {', '.join(_OUTPUT_FILES)} here.")] = None,
    typical: Annotated[
        bool, typer.Option("--typical", help="Print typical values, in place of reading a file.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Statistics, design COVs and [[layers]] from laboratory results."""
    with command(as_json, compiles=False) as reply:
        from slopecal.calibration.site.statistics import DesignBasis
        from slopecal.files.lab import reader
        from slopecal.files.lab.layers import write_layers
        from slopecal.stability.model.inputs import InputError

        if typical == (file is not None):
            raise InputError("give either a laboratory file or --typical")
        if file is None:
            _show_typical_values(reply, units or "si")
            return
        design = DesignBasis(
            averaging_length=averaging_length, autocorrelation=autocorrelation, model_cov=model_cov
        )
        site = reader.site_data(
            file, pool, units=units, design=design, strata=strata, limits=limits, encoding=encoding
        )
        layers, is_incomplete = write_layers(site, strength)
        files = _write_files(site, layers, out, file) if out else []
        data = _record(site) | {"layers": layers, "files": files}
        lines = [*_lines(site), "", *layers.split("\n"), *(f"Wrote {path}" for path in files)]
        reply.show(data, lines, _warnings(site, is_incomplete))


def _warnings(site: "SiteData", layers_are_incomplete: bool) -> Iterator[str]:
    if site.unused:
        yield findings.lab_data_not_used(site.unused)
    if layers_are_incomplete:
        yield findings.layers_incomplete()
    yield from site.warnings


def _record(site: "SiteData") -> Record:
    return {
        "groups": [_group_record(group, site.units) for group in site.groups],
        "other_groups": [_group_record(group, site.units) for group in site.other_groups],
        "correlations": [vars(correlation) for correlation in site.correlations],
        "envelopes": [vars(envelope) for envelope in site.envelopes],
        "skipped": [vars(skipped) for skipped in site.skipped],
        "units": site.units,
        "design": site.design.model_dump() | {"variance_reduction": site.design.variance_reduction},
        "columns": site.columns,
        "unused": site.unused,
    }


def _group_record(group: "Group", units: str) -> Record:
    """The group's fields, led by those that say what it is."""
    from slopecal.files.lab.units import standard_unit

    return {
        "stratum": group.stratum,
        "test": group.test,
        "property": group.property,
        "unit": standard_unit(group.property, units).name,
    } | asdict(group)


def _lines(site: "SiteData") -> Iterator[str]:
    yield f"Read: {'; '.join(site.columns)}."
    groups = (*site.groups, *site.other_groups)
    header = ("n", "mean", "sd", "COV", "of mean", "design", "fit", "p")
    for stratum in dict.fromkeys(group.stratum for group in groups):
        rows = [_group_row(group, site.units) for group in groups if group.stratum == stratum]
        yield ""
        yield from table_lines((stratum, *header), rows)
        yield from _correlation_lines(site, stratum)
    yield from _envelope_lines(site)


def _group_row(group: "Group", units: str) -> list[str]:
    from slopecal.files.lab.units import standard_unit

    return [
        f"  {group.property} ({standard_unit(group.property, units).name}), {group.test}",
        str(group.n),
        shown(group.mean, ".2f"),
        shown(group.sd, ".2f"),
        shown(group.cov),
        shown(group.cov_of_mean),
        shown(group.design_cov),
        group.distribution,
        shown(group.p_value, ".2f"),
    ]


def _correlation_lines(site: "SiteData", stratum: str) -> Iterator[str]:
    for correlation in site.correlations:
        if correlation.stratum == stratum:
            pair = " with ".join(correlation.between)
            low, high = correlation.interval
            interval = f"95 %: {low:.2f} to {high:.2f}"
            yield f"  {pair}, {correlation.test}: r = {correlation.rho:.2f} ({interval})"


def _envelope_lines(site: "SiteData") -> Iterator[str]:
    """The failure envelope that was fitted to each sample's shear tests."""
    rows = [
        [
            f"  {envelope.stratum}, {envelope.sample}, {envelope.kind}",
            str(envelope.points),
            shown(envelope.cohesion, ".1f"),
            shown(envelope.friction_angle, ".1f"),
            shown(envelope.friction_angle_no_cohesion, ".1f"),
            shown(envelope.r_squared),
        ]
        for envelope in site.envelopes[:_MOST_ENVELOPES]
    ]
    if rows:
        yield ""
        yield from table_lines(("Fitted lines", "points", "c", "phi", "phi, c = 0", "R2"), rows)
    if len(site.envelopes) > len(rows):
        yield f"  and {len(site.envelopes) - len(rows)} more, which --json lists"


def _write_files(site: "SiteData", layers: str, out: Path, lab_file: Path) -> list[Path]:
    import pyarrow as pa

    from slopecal.files.paths import writing
    from slopecal.files.tables import write_table
    from slopecal.plots.histograms import histograms
    from slopecal.plots.style import save
    from slopecal.stability.model.inputs import InputError

    paths = [out / name for name in _OUTPUT_FILES]
    if lab_file.resolve() in (path.resolve() for path in paths):
        raise InputError("would be overwritten; choose another folder for --out", str(lab_file))
    statistics_file, layers_file, histograms_file = paths
    records = [_group_record(group, site.units) for group in (*site.groups, *site.other_groups)]
    # A cell of a CSV file cannot hold a list.
    table = pa.Table.from_pylist(records).drop_columns(["fits", "values"])
    write_table(table, statistics_file)
    with writing(layers_file):
        layers_file.write_text(layers, encoding="utf-8")
    save(histograms(site), histograms_file)
    return paths


def _show_typical_values(reply: Reply, units: str) -> None:
    from slopecal.calibration.site.typical import typical_values

    values = typical_values(units)
    rows = [
        [
            f"{value.property} ({value.unit}), {value.test}",
            value.soil,
            str(value.n),
            shown(value.mean, ".1f"),
            shown(value.sd, ".1f"),
            shown(value.cov, ".2f"),
            value.distribution or "-",
        ]
        for value in values
    ]
    lines = [
        "One site in St. Louis: Loehr, Finley & Huaco (2005), table 6.2.",
        "",
        *table_lines(("", "soil", "n", "mean", "sd", "COV", "distribution"), rows),
    ]
    reply.show({"typical": [asdict(value) for value in values]}, lines)
