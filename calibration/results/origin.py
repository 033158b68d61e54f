"""The origin of stored rows: how they were made, and so whether another run may add to them."""

import json
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from slopecal.calibration.results import findings
from slopecal.calibration.results.parts import checksum
from slopecal.calibration.results.reading import FolderContents
from slopecal.calibration.results.rows import RowKey, StoredSweep
from slopecal.calibration.results.store import FORMAT_VERSION
from slopecal.calibration.sweeps.distributions import grid_covs
from slopecal.stability.model.inputs import InputError, InputWarning

Origin = Mapping[str, Any]

_NOT_SETTINGS = ("title", "grid", "slopes", "soil", "kept_from_files")
#: Joins the versions of one library, where rows were made with several.
_VERSION_SEPARATOR = ", "
#: It gave every COV on the grid the distribution in ``[soil]``, whatever the slope file's was.
_FIRST_RELEASE = "0.1.0"
#: The releases whose folders this one resumes. Each release adds the one before it.
_EARLIER_RELEASES = (_FIRST_RELEASE,)


def origin_of(sweep: StoredSweep, versions: Mapping[str, str]) -> dict[str, Any]:
    """All that a sweep's numbers depend on, apart from the grid."""
    settings = {key: value for key, value in sweep.items() if key not in _NOT_SETTINGS}
    settings |= {f"soil.{key}": value for key, value in sweep.get("soil", {}).items()}
    return {
        "format_version": FORMAT_VERSION,
        "settings": settings,
        "slopes": {name: _slope_digest(slope) for name, slope in sweep.get("slopes", {}).items()},
        "kept_from_files": sweep.get("kept_from_files", {}),
        "versions": dict(versions),
    }


def _slope_digest(slope: Mapping[str, Any]) -> str:
    """A checksum of the slope's values, which a new comment, title or line end does not change."""
    values = {key: value for key, value in slope.items() if key != "title"}
    return checksum(json.dumps(values, sort_keys=True).encode())


def check_origins(contents: FolderContents, new: Origin, folder: Path) -> dict[str, str]:
    """Refuse to add rows of the origin `new` to a folder whose rows were made in another way.

    An earlier release, or another version of a library, is accepted with a warning. Returns the
    versions behind the old and the new rows together.
    """
    origins = list(zip(contents.part_origins, contents.part_keys, strict=True))
    if contents.factors and contents.only_in_factors:
        origin = origin_of(contents.factors.sweep, contents.factors.versions)
        origins.append((origin, contents.only_in_factors))
    used = {library: {version} for library, version in new["versions"].items()}
    other_distributions = False
    for old, keys in origins:
        conflict = (
            _version_conflict(old, new) or _settings_conflict(old, new) or _slope_conflict(old, new)
        )
        of_distributions = _distribution_conflict(old, keys, new)
        if old["versions"].get("slopecal") != _FIRST_RELEASE:
            conflict = conflict or of_distributions
        if conflict:
            raise InputError(f"{conflict}, or choose another --out folder", str(folder))
        other_distributions |= bool(of_distributions)
        for library, version in old["versions"].items():
            used.setdefault(library, set()).update(version.split(_VERSION_SEPARATOR))
    for warning in _about_versions(used, new, str(folder), other_distributions):
        warnings.warn(warning, InputWarning, stacklevel=2)
    return {library: _VERSION_SEPARATOR.join(sorted(used[library])) for library in used}


def _about_versions(
    used: Mapping[str, set[str]], new: Origin, folder: str, other_distributions: bool
) -> Iterator[str]:
    """Warnings about the versions `used` for a folder's rows, where there are several."""
    ours = new["versions"]["slopecal"]
    if earlier := sorted(used["slopecal"] - {ours}):
        yield findings.rows_of_earlier_release(folder, earlier, ours, other_distributions)
    changed = [name for name, versions in used.items() if name != "slopecal" and len(versions) > 1]
    if changed:
        yield findings.library_version_changed(folder, changed)


def _version_conflict(old: Origin, new: Origin) -> str | None:
    ours = new["versions"]["slopecal"]
    for theirs in old["versions"].get("slopecal", "unknown").split(_VERSION_SEPARATOR):
        if theirs not in (ours, *_EARLIER_RELEASES):
            return f"holds results of slopecal {theirs}, and this is {ours}; install that version"
    return None


def _settings_conflict(old: Origin, new: Origin) -> str | None:
    was, now = old["settings"], new["settings"]
    differences = [
        f"{key} was {_setting_text(was.get(key))} and is now {_setting_text(now.get(key))}"
        for key in was | now
        if was.get(key) != now.get(key)
    ]
    if not differences:
        return None
    return f"was made with other settings ({'; '.join(differences)}); restore them"


def _slope_conflict(old: Origin, new: Origin) -> str | None:
    for name, digest in old["slopes"].items():
        if name in new["slopes"] and new["slopes"][name] != digest:
            return (
                f"holds results for the slope_file {name}, which has changed since; restore it, "
                "save the new slope under another name"
            )
    return None


def _distribution_conflict(old: Origin, keys: list[RowKey], new: Origin) -> str | None:
    """Whether the grid's COV belonged to another distribution in any of the rows with `keys`."""
    was, now = old.get("kept_from_files", {}), new["kept_from_files"]
    if was == now:
        return None
    for cell, _ in keys:
        point = json.loads(cell)
        file = point.get("slope_file")
        for name in grid_covs(point) if file in new["slopes"] else ():
            if was.get(file, {}).get(name) != now.get(file, {}).get(name):
                return (
                    f"holds rows for {file} in which the grid's COV gave the {name} another "
                    "distribution or other bounds than it does in this sweep; remove the folder"
                )
    return None


def _setting_text(value: Any) -> str:
    return "not set" if value is None else json.dumps(value)
