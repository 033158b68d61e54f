"""Import another program's model: the slope, what was left out, and our result beside its own."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from slopecal.files.models import findings
from slopecal.files.models.draft import Draft, StoredResult, comparison_text
from slopecal.files.models.reader import read_model
from slopecal.files.paths import check_suffix, naming, writing
from slopecal.files.slope_file import slope_from_draft
from slopecal.files.slope_writer import plain_tables, toml_text, write_text
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope
from slopecal.stability.results import SummaryRow, WarnedResult

#: A greater difference from a stored F, or from a stored beta, is a warning.
_F_TOLERANCE = 0.03
_BETA_TOLERANCE = 0.15
_MOST_COMPARED = 20


@dataclass(frozen=True, kw_only=True, repr=False)
class ImportedModel(WarnedResult):
    """The result of `import_model`.

    Attributes
    ----------
    slope : Slope or None
        The slope. None where strengths must first be filled in, as for any drawing.
    source : str
        The program, and the scenario and stage that were read.
    choices : tuple of str
        The file's scenarios, with their stages and calculations.
    not_imported : tuple of str
        What the model holds that changes the answer, and the slope does not.
    stored_results : tuple of StoredResult
        Each has a `label`, a `quantity` ("factor_of_safety" or "beta"), a `method`, a `circle` or a
        `polyline`, the `stored` value, `ours` on the same surface or None, and a `note`. Where
        `is_comparable` is false it is not solved here, and the note says why.
    files : tuple of Path
        The slope file, if one was written.
    warnings : tuple of str
        One for each of `not_imported`, each guess and each repair. `warning_codes` has their codes.
    """

    slope: Slope | None = field(repr=False)
    source: str
    choices: tuple[str, ...]
    not_imported: tuple[str, ...]
    stored_results: tuple[StoredResult, ...]
    files: tuple[Path, ...]
    warnings: tuple[str, ...]

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Source", self.source
        for result in self.stored_results:
            yield result.label, comparison_text(result)


def import_model(
    path: Path | str,
    out: Path | str | None = None,
    *,
    scenario: str | int | None = None,
    stage: str | int | None = None,
    calculation: str | int | None = None,
    compare: bool = True,
) -> ImportedModel:
    """Read a Slide, D-Stability or DXF file, and write it as a slope file.

    Parameters
    ----------
    path : Path or str
        A ``.slim``, ``.sli``, ``.stix`` or ``.dxf`` file.
    out : Path or str, optional
        The slope file to write, with every warning as a comment. An existing file that differs is
        kept beside it, with ``.bak`` at the end of its name.
    scenario, stage, calculation : str or int, optional
        Which part of a D-Stability file to read, by label or by number from 1. By default it is the
        last stage of the first scenario that has a result, with deterministic values.
    compare : bool, default True
        Solve each surface for which the file holds a result.

    Returns
    -------
    ImportedModel
        The slope, and what was not imported.

    Raises
    ------
    InputError
        If the file is damaged, too large or of a newer format, or holds no slope.
    """
    if out is not None:
        check_suffix(Path(out), (".toml",))
    with naming(path):
        draft = read_model(Path(path), scenario=scenario, stage=stage, calculation=calculation)
        slope = None if draft.unfinished_layers else slope_from_draft(draft)
    results = draft.stored_results[:_MOST_COMPARED]
    if slope and compare:
        results = [_with_ours(result, slope) for result in results]
    warnings = [*draft.warnings, *_disagreements(results)]
    if slope is None:
        warnings.insert(0, findings.import_needs_strengths(draft.unfinished_layers))
    files = []
    if out is not None:
        tables = plain_tables(slope) if slope else draft.tables
        text = toml_text(tables, _comments(Path(path), draft, warnings, results))
        warnings += _keep_earlier(Path(out), text)
        files.append(write_text(text, Path(out)))
    return ImportedModel(
        slope=slope,
        source=draft.source,
        choices=tuple(draft.choices),
        not_imported=tuple(draft.not_imported),
        stored_results=tuple(results),
        files=tuple(files),
        warnings=tuple(warnings),
    )


def _with_ours(result: StoredResult, slope: Slope) -> StoredResult:
    """The stored result with ours on the same surface, or with the reason that there is none."""
    if not result.is_comparable:
        return result
    try:
        return replace(result, ours=_solve(result, slope))
    except InputError as error:
        return replace(result, note=f"not solved here: {error}")


def _solve(result: StoredResult, slope: Slope) -> float | None:
    from slopecal.reliability.slopes.failure import probability_of_failure
    from slopecal.stability.analysis import analyze

    circle, polyline = result.circle, result.polyline
    if result.quantity == "beta":
        return probability_of_failure(
            slope, "form", result.method, circle=circle, polyline=polyline, jobs=1
        ).beta
    if result.method != "janbu-simplified":
        return analyze(slope, result.method, circle=circle, polyline=polyline).factor_of_safety
    janbu = analyze(slope, "janbu", circle=circle, polyline=polyline)
    return janbu.factor_of_safety and janbu.factor_of_safety / (janbu.janbu_f0 or 1.0)


def _disagreements(results: list[StoredResult]) -> Iterator[str]:
    for result in results:
        is_beta = result.quantity == "beta"
        allowed = _BETA_TOLERANCE if is_beta else _F_TOLERANCE * result.stored
        if result.ours is not None and abs(result.ours - result.stored) > allowed:
            yield findings.import_result_differs(result.label, result.stored, result.ours)


def _comments(
    path: Path, draft: Draft, warnings: list[str], results: list[StoredResult]
) -> Iterator[str]:
    yield f"Imported from {path.name}: {draft.source}."
    if warnings:
        yield from ("", *warnings)
    if results:
        yield from ("", *(f"{result.label}: {comparison_text(result)}" for result in results))


def _keep_earlier(path: Path, text: str) -> list[str]:
    """Copy a file that is about to be replaced, since it may hold strengths typed by hand."""
    with writing(path):
        earlier = path.read_bytes() if path.is_file() else b""
        if earlier in (b"", text.encode()):
            return []
        names = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
        copy = next(name for name in names if not name.exists())
        copy.write_bytes(earlier)
    return [findings.import_kept_earlier_file(copy.name)]
