"""What every command does around its job: errors, warnings, and printing text or JSON."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import typer

from slopecal.cli.records import strict_json, warning_keys
from slopecal.stability.findings import without_repeats
from slopecal.stability.results import printable

EXIT_FAILURE = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130  # as shells report Ctrl-C


@dataclass
class Reply:
    """Prints a command's result, together with the warnings raised while its input was read."""

    as_json: bool
    input_warnings: list[str] = field(default_factory=list)

    def show(
        self, data: Mapping[str, Any], lines: Iterable[str], result_warnings: Iterable[str] = ()
    ) -> None:
        """Print `data` as one JSON object under --json, and otherwise the `lines` of text."""
        all_warnings = without_repeats([*self.input_warnings, *result_warnings])
        if self.as_json:
            record = {**data, **warning_keys(all_warnings)}
            typer.echo(json.dumps(strict_json(record), allow_nan=False))
            return
        for line in [*lines, *(f"Warning: {warning}" for warning in all_warnings)]:
            _echo(line)

    def write_report(self, result: object, path: Path | None) -> None:
        """Write the result's HTML page, if there is a `path`.

        Call it after `show`, so that a page that cannot be written does not lose the result.
        """
        if path is None:
            return
        from slopecal.reports.page import write_report

        write_report(result, path, warnings=self.input_warnings)
        note(f"Wrote {path}")


@contextmanager
def command(as_json: bool = False, compiles: bool = True) -> Iterator[Reply]:
    """Run a command's job. Bad input ends it with one message and exit status 2.

    A job that runs no kernel passes ``compiles=False``, which saves it from importing Numba.
    """
    from slopecal.stability.model.inputs import InputError

    notice = _compilation_notice() if compiles else nullcontext()
    with _collecting_input_warnings() as input_warnings, notice:
        try:
            yield Reply(as_json, input_warnings)
        except InputError as error:
            note(f"Error: {error}")
            raise typer.Exit(EXIT_BAD_INPUT) from None
        except MemoryError:
            note("Error: out of memory; use fewer circles, slices or jobs")
            raise typer.Exit(EXIT_FAILURE) from None


def note(message: str) -> None:
    """Print on standard error, so that standard output holds only the result."""
    _echo(message, to_stderr=True)


def table_lines(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """A plain table, with its first column aligned to the left and the others to the right."""
    table = [header, *rows]
    widths = [max(len(row[column]) for row in table) for column in range(len(header))]
    lines = []
    for label, *values in table:
        cells = [label.ljust(widths[0]), *map(str.rjust, values, widths[1:])]
        lines.append("  ".join(cells).rstrip())
    return lines


def _echo(text: str, to_stderr: bool = False) -> None:
    """Print text that may hold users' names. Of its control characters, only line breaks stay."""
    typer.echo("\n".join(map(printable, text.split("\n"))), err=to_stderr)


@contextmanager
def _collecting_input_warnings() -> Iterator[list[str]]:
    """A list that receives each `InputWarning` raised. Other warnings are shown as usual."""
    from slopecal.stability.model.inputs import InputWarning

    collected: list[str] = []
    show_as_usual = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any) -> None:
        if isinstance(message, InputWarning):
            collected.append(message.args[0])  # the finding itself: str() would lose its code
        else:
            show_as_usual(message, category, *args, **kwargs)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = collect
        yield collected


@contextmanager
def _compilation_notice() -> Iterator[None]:
    """Explain the wait, once, if Numba starts to compile."""
    from numba.core import event

    class Notice(event.Listener):
        printed = False

        def on_start(self, _: Any) -> None:
            if not self.printed:
                self.printed = True
                note("Compiling kernels for this machine; later runs reuse them.")

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
