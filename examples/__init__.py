"""Example slope, sweep and laboratory files."""

import re
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from slopecal.stability.model.inputs import InputError, choose


def _shipped() -> dict[str, Traversable]:
    found = (file for file in files(__name__).iterdir() if file.name.endswith((".toml", ".csv")))
    return {Path(file.name).stem: file for file in sorted(found, key=lambda file: file.name)}


def descriptions() -> dict[str, str]:
    """Each example's name, and its first line."""
    return {
        name: file.read_text("utf-8").partition("\n")[0].strip('#", ')
        for name, file in _shipped().items()
    }


def write_example(name: str, folder: Path | str = ".") -> list[Path]:
    """Write an example and the slope files that it names, replacing no file that differs."""
    shipped = _shipped()
    name = choose(Path(name).stem.replace("-", "_"), shipped, "example")
    named = re.findall(r'"(\w+)\.toml"', shipped[name].read_text("utf-8"))
    contents = {Path(folder, shipped[n].name): shipped[n].read_bytes() for n in [name, *named]}
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError("exists and is not the example; move it, or use --out", str(path))
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"cannot be written to ({error.strerror}); choose another", str(folder)
        ) from None
    return list(contents)
