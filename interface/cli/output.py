"""What every command does around its job: errors, warnings, and text or JSON."""

import json
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import typer

BAD_INPUT, FAILURE = 2, 1


def note(message: str) -> None:
    """Say something on standard error, which keeps --json clean."""
    typer.echo(printable(message), err=True)


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


@dataclass
class Reply:
    """Prints a command's result, with the warnings raised while its input was read."""

    as_json: bool
    input_warnings: list[str] = field(default_factory=list)

    def report(self, result: object, path: Path | None) -> None:
        """Write the result's HTML page, if asked for. Call it last: a failure loses nothing."""
        if path is not None:
            from slopecal.reports.page import write_report

            write_report(result, path, warnings=self.input_warnings)
            note(f"Wrote {path}")

    def give(
        self, data: Mapping[str, Any], lines: Iterable[str], cautions: Iterable[str] = ()
    ) -> None:
        cautions = list(dict.fromkeys([*self.input_warnings, *cautions]))
        if self.as_json:
            typer.echo(json.dumps(strict({**data, "warnings": cautions}), allow_nan=False))
            return
        for line in [*lines, *(f"Warning: {caution}" for caution in cautions)]:
            typer.echo(printable(line))


@contextmanager
def command(as_json: bool = False, compiles: bool = True) -> Iterator[Reply]:
    """Run a command's job. Bad input ends it with one message and exit status 2."""
    from slopecal.stability.model.inputs import InputError, InputWarning

    reply, show = Reply(as_json), warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if category is InputWarning:
            reply.input_warnings.append(str(message))
        else:
            show(message, category, *where, **more)

    with warnings.catch_warnings(), _compile_notice(compiles):
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = collect
        try:
            yield reply
        except InputError as error:
            note(f"Error: {error}")
            raise typer.Exit(BAD_INPUT) from None
        except MemoryError:
            note("Error: out of memory; use fewer circles, slices or jobs")
            raise typer.Exit(FAILURE) from None


@contextmanager
def _compile_notice(wanted: bool) -> Iterator[None]:
    if not wanted:
        yield
        return
    from numba.core import event

    class Notice(event.Listener):
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                note("Compiling kernels for this machine; later runs reuse them.")

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield


def strict(value: Any) -> Any:
    """JSON has no NaN or infinity: NaN becomes null, and infinity the text "inf"."""
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if hasattr(value, "tolist"):
        return strict(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return str(value) if isinstance(value, Path) else value


def write_result(
    found: Any,
    slope: Any,
    data: Mapping[str, Any],
    out: Path,
    figures: Iterable[str],
    others: Mapping[Path, bool] | None = None,
) -> list[Path]:
    """Write result.json and a result's figures. Returns this run's files.

    `figures` and `others` are all that the command can write; `others` says whether it has.
    """
    from slopecal.calibration.results.store import versions
    from slopecal.files.tables import writing
    from slopecal.plots.figures import draw

    summary, others = out / "result.json", others or {}
    record = {"format_version": 1, **data, "warnings": found.warnings, "versions": versions()}
    record["slope"] = slope.model_dump(exclude_none=True)
    files = [summary, *(path for path, written in others.items() if written), *draw(found, out)]
    with writing(summary):
        summary.write_text(json.dumps(strict(record), indent=1), encoding="utf-8")
        # An earlier run's figure or samples would pass for this run's.
        for path in (*others, *(out / f"{n}.{s}" for n in figures for s in ("png", "svg"))):
            if path not in files:
                path.unlink(missing_ok=True)
    return files


def number(value: float | None, form: str = ".3f") -> str:
    return "-" if value is None or math.isnan(value) else format(value, form)


def columns(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """The lines of a plain table: the first column to the left and the others to the right."""
    table = [header, *rows]
    widths = [max(len(row[i]) for row in table) for i in range(len(header))]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in table
    ]
