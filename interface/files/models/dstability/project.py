"""The documents of a project, and the choice of a scenario, a stage and a calculation."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from slopecal.files.models.archive import Archive
from slopecal.files.models.draft import Draft, Points, one_line
from slopecal.files.models.record import Record, as_number, damaged
from slopecal.stability.model.consistency.tables import MOST_SECTION_VERTICES
from slopecal.stability.model.inputs import InputError

_NEWEST_VERSION = 2
_MOST_STAGES = 100
#: Tables and lists in one document. Each takes far more memory than its few bytes of text.
_MOST_TABLES = 3_000_000
#: Keys that any table may have, and that change no answer.
_LABELS = "Id Label Notes ContentVersion"
_KNOWN_MEMBERS = """
    projectinfo soils soilcorrelations soilvisualizations nailpropertiesforsoils scenarios stages
    geometries soillayers decorations waternets watermeshes waternetcreatorsettings states
    statecorrelations loads reinforcements calculationsettings results
"""


class Project:
    """The JSON documents of a `.stix` file. Each is parsed when it is first needed."""

    def __init__(self, content: bytes) -> None:
        self._archive = Archive(content)
        self._names = [name for name in self._archive.names if name.lower().endswith(".json")]
        self._folders: dict[str, list[Record]] = {}

    def documents(self, folder: str) -> list[Record]:
        """The documents in a folder, by the number in their names; or one file, such as "soils"."""
        if folder not in self._folders:
            names = [name for name in self._names if _folder_of(name) == folder]
            self._folders[folder] = [self._parse(name) for name in sorted(names, key=_number_in)]
        return self._folders[folder]

    def find(self, folder: str, owner: Record, key: str) -> Record:
        """The document whose Id `owner` holds under `key`. It is empty if there is no Id."""
        wanted = owner.text(key)
        if not wanted:
            return Record({}, folder)
        for document in self.documents(folder):
            if document.text("Id") == wanted:
                return document
        raise damaged(f"{key} {wanted} of {owner.place} is not under {folder}")

    def unknown_members(self) -> list[str]:
        return sorted({_folder_of(name) for name in self._names} - {*_KNOWN_MEMBERS.split()})

    def _parse(self, name: str) -> Record:
        content = self._archive.read(name)
        if content.count(b"{") + content.count(b"[") > _MOST_TABLES:
            raise InputError(f"has too much in {one_line(name)}; use a coarser mesh")
        try:
            values = json.loads(content)
        except (ValueError, RecursionError):
            raise damaged(f"{name} is not valid JSON") from None
        if not isinstance(values, dict):
            raise damaged(f"{name} is not a table")
        document = Record(values, name)
        version = as_number(document.text("ContentVersion") or 1)
        if version is None or version > _NEWEST_VERSION:
            raise InputError(
                f"has content version {one_line(document.text('ContentVersion'))}, which is newer "
                f"than the {_NEWEST_VERSION} that this slopecal reads; upgrade slopecal"
            )
        return document


def _folder_of(name: str) -> str:
    return name.lower().partition("/")[0].removesuffix(".json")


def _number_in(name: str) -> int:
    match = re.search(r"_(\d{1,9})\.json$", name, re.IGNORECASE)
    return int(match[1]) if match else 0


def point_of(point: Record) -> tuple[float, float]:
    return point.number("X"), point.number("Z")


def points_of(owner: Record, key: str = "Points") -> Points:
    return [point_of(point) for point in owner.parts(key, MOST_SECTION_VERTICES)]


def name_unknown_keys(table: Record, known: str, draft: Draft) -> None:
    """Count as not imported whatever a table holds besides the space-separated `known` keys."""
    for key in table.unknown_keys(f"{_LABELS} {known}"):
        draft.leave_out(f"the unknown key {key} in {table.place}")


@dataclass(frozen=True)
class Choice:
    """The part of a project that is imported.

    `stages` end with the chosen one, since it keeps the yield stress of those before. The first of
    `calculations` gives the search's limits. `is_named` says that the user chose it.
    """

    description: str
    stages: list[Record]
    calculations: list[Record]
    is_named: bool


def choose_part(project: Project, chosen: Mapping[str, str], draft: Draft) -> Choice:
    """The chosen part, or the first that has a result. It also lists the choices in the draft."""
    project.documents("projectinfo")  # refuses a newer version, whatever its folders are called
    if project.documents("scenarios"):
        choice = _choose_scenario(project.documents("scenarios"), chosen, draft)
    elif project.documents("stages"):
        choice = _choose_stage(project.documents("stages"), chosen, draft)
    else:
        raise InputError("has no scenarios or stages; is it a D-Stability file?")
    if len(choice.stages) > _MOST_STAGES:
        raise InputError(f"has over the limit of {_MOST_STAGES} stages in a row")
    return choice


def _choose_scenario(scenarios: list[Record], chosen: Mapping[str, str], draft: Draft) -> Choice:
    for number, each in enumerate(scenarios, 1):
        draft.choices.append(
            f"scenario {number} {_label(each)}: stages {_listed(each.parts('Stages'))}; "
            f"calculations {_listed(each.parts('Calculations'))}"
        )
    solved = [any(map(_has_result, each.parts("Calculations"))) for each in scenarios]
    index = _index(scenarios, "scenario", chosen, default=solved.index(any(solved)))
    scenario = scenarios[index]
    name_unknown_keys(scenario, "Stages Calculations", draft)
    stages = scenario.parts("Stages")
    if not stages:
        raise damaged(f"{scenario.place} has no stage")
    last = _index(stages, "stage", chosen, default=len(stages) - 1)
    # A calculation acts on its scenario's last stage.
    calculations = scenario.parts("Calculations") if last == len(stages) - 1 else []
    description = (
        f"scenario {index + 1} {_label(scenario)}, stage {last + 1} {_label(stages[last])}"
    )
    is_named = "calculation" in chosen
    if is_named:
        calculations = [calculations[_index(calculations, "calculation", chosen, default=0)]]
        description += f", calculation {_label(calculations[0])}"
    calculations.sort(key=lambda calculation: not _has_result(calculation))
    return Choice(description, stages[: last + 1], calculations, is_named)


def _choose_stage(stages: list[Record], chosen: Mapping[str, str], draft: Draft) -> Choice:
    """In content version 1, each stage is its own calculation."""
    if chosen.keys() - {"stage"}:
        raise InputError(f"has only stages to choose from: {_listed(stages)}")
    draft.choices.append(f"stages {_listed(stages)}")
    solved = [_has_result(stage) for stage in stages]
    last = _index(stages, "stage", chosen, default=solved.index(any(solved)))
    description = f"stage {last + 1} {_label(stages[last])}"
    return Choice(description, stages[: last + 1], [stages[last]], "stage" in chosen)


def _index(entries: Sequence[Record], part: str, chosen: Mapping[str, str], default: int) -> int:
    """Which entry the user chose: by its number from 1, or else by its label."""
    if part not in chosen:
        return default
    wanted = chosen[part].strip().casefold()
    numbers = [str(number) for number in range(1, len(entries) + 1)]
    labels = [entry.text("Label").strip().casefold() for entry in entries]
    if wanted in numbers:
        return numbers.index(wanted)
    if labels.count(wanted) == 1:
        return labels.index(wanted)
    many = "more than one" if wanted in labels else "no"
    raise InputError(f"has {many} {part} {chosen[part]!r} here; there are: {_listed(entries)}")


def _has_result(calculation: Record) -> bool:
    return bool(calculation.text("ResultId"))


def _label(entry: Record) -> str:
    return f'"{one_line(entry.text("Label"))}"'


def _listed(entries: Sequence[Record]) -> str:
    return ", ".join(f"{k} {_label(entry)}" for k, entry in enumerate(entries, 1)) or "none"
