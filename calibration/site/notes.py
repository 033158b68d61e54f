"""Gather what was assumed about many samples or rows into one warning for each assumption."""

from collections import defaultdict

from slopecal.calibration.site.findings import with_count
from slopecal.stability.findings import Finding


class Notes:
    """Findings, each with the names of the samples, rows or headings that it applies to."""

    def __init__(self) -> None:
        self._names: dict[Finding, list[str]] = defaultdict(list)

    def add(self, finding: Finding, name: str) -> None:
        self._names[finding].append(name)

    def warnings(self) -> list[str]:
        """A sentence for each finding, in which a name counts once."""
        return [
            with_count(finding, list(dict.fromkeys(names)))
            for finding, names in self._names.items()
        ]
