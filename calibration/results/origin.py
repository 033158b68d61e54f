"""How rows were made, and whether another run may add to them."""

import hashlib
import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slopecal.calibration.results.reading import Contents
from slopecal.calibration.results.store import FORMAT_VERSION
from slopecal.stability.model.inputs import InputError, InputWarning


def origin(sweep: Mapping[str, Any], versions: Mapping[str, str]) -> dict[str, Any]:
    """All that a resolved sweep's numbers depend on, apart from the grid."""
    settings = {k: v for k, v in sweep.items() if k not in ("title", "grid", "slopes", "soil")}
    settings |= {f"soil.{key}": value for key, value in sweep.get("soil", {}).items()}
    return {
        "format_version": FORMAT_VERSION,
        "settings": settings,
        "slopes": {name: _digest(slope) for name, slope in sweep.get("slopes", {}).items()},
        "versions": dict(versions),
    }


def _digest(slope: Mapping[str, Any]) -> str:
    """Of the slope as read, so that a new comment, title or line end is no change."""
    text = json.dumps({k: v for k, v in slope.items() if k != "title"}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def check_origins(found: Contents, new: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """Refuse to mix rows made in different ways. Gives the versions behind old and new together."""
    origins = list(found.origins)
    if found.factors and found.loose:
        origins.append(origin(found.factors.sweep, found.factors.versions))
    used = {name: {version} for name, version in new["versions"].items()}
    for old in origins:
        if reason := _conflict(old, new):
            raise InputError(f"{reason}, or choose another --out folder", str(folder))
        for name, version in old["versions"].items():
            used.setdefault(name, set()).update(version.split(", "))
    if changed := [name for name, versions in used.items() if len(versions) > 1]:
        warnings.warn(
            f"Some rows in {folder} were made with another version of {', '.join(changed)}. They "
            "are kept, and may differ from fresh ones within their intervals.",
            InputWarning,
            stacklevel=2,
        )
    return {name: ", ".join(sorted(versions)) for name, versions in used.items()}


def _conflict(old: Mapping[str, Any], new: Mapping[str, Any]) -> str | None:
    made_by, ours = old["versions"].get("slopecal"), new["versions"]["slopecal"]
    if made_by != ours:
        return f"holds results of slopecal {made_by}, and this is {ours}; install that version"
    was, now = old["settings"], new["settings"]
    differences = [
        f"{key} was {_shown(was.get(key))} and is now {_shown(now.get(key))}"
        for key in was | now
        if was.get(key) != now.get(key)
    ]
    if differences:
        return f"was made with other settings ({'; '.join(differences)}); restore them"
    for name, digest in old["slopes"].items():
        if new["slopes"].get(name, digest) != digest:
            return (
                f"holds results for the slope_file {name}, which has changed since; restore it, "
                "save the new slope under another name"
            )
    return None


def _shown(value: Any) -> str:
    return "not set" if value is None else json.dumps(value)
