"""What all public results share: a short summary, and the codes of their warnings."""

import html
import math
from collections.abc import Iterable, Sequence

from slopecal.stability.findings import codes_of

#: A line of a summary: what the value is, and the value as text.
SummaryRow = tuple[str, str]

_MOST_WARNINGS_SHOWN = 8


class Result:
    """A result that shows a few lines in a terminal, and a small table in a notebook.

    A dataclass must be declared with ``repr=False`` to keep this `__repr__`.
    """

    def _summary(self) -> Iterable[SummaryRow]:
        """The few values that a reader looks for first."""
        raise NotImplementedError

    def _rows(self) -> list[SummaryRow]:
        warnings: Sequence[str] = self.warnings if isinstance(self, WarnedResult) else ()
        rows = [*self._summary()]
        rows += [("Warning", warning) for warning in warnings[:_MOST_WARNINGS_SHOWN]]
        if len(warnings) > _MOST_WARNINGS_SHOWN:
            rows.append(
                ("Warning", f"and {len(warnings) - _MOST_WARNINGS_SHOWN} more in .warnings")
            )
        return rows

    def __repr__(self) -> str:
        lines = [f"  {label}: {text}" for label, text in self._rows()]
        return "\n".join([type(self).__name__, *map(printable, lines)])

    def _repr_html_(self) -> str:
        """What a notebook shows. Names come from users' files, so all text is escaped."""
        cell = '<td style="text-align: left">{}</td>'
        rows = "".join(
            f"<tr>{cell.format(html.escape(label))}{cell.format(html.escape(text))}</tr>"
            for label, text in self._rows()
        )
        # The classes keep a notebook from typesetting text between dollar signs.
        table = '<table class="tex2jax_ignore mathjax_ignore">'
        return f"{table}<caption>{type(self).__name__}</caption>{rows}</table>"


class WarnedResult(Result):
    """A result that has `warnings`."""

    warnings: tuple[str, ...]

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The stable code of each of `warnings`, in the same order."""
        return codes_of(self.warnings)


def is_collapse(method: object) -> bool:
    """Whether a `method` asks for strength reduction, whose results are of other classes."""
    return isinstance(method, str) and method.strip().lower() == "collapse"


def shown(value: float | None, form: str = ".3f") -> str:
    """A number as text, or a dash where there is none."""
    return "-" if value is None or math.isnan(value) else format(value, form)


def printable(text: str) -> str:
    """The text with spaces for its control characters, so that it cannot steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
