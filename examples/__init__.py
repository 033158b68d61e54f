"""Example slope, sweep and data files, and the functions that list and copy them.

Every .toml or .csv file in this folder is an example, and its first line describes it.
"""

import re
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from slopecal.stability.model.inputs import InputError, choose


def descriptions() -> dict[str, str]:
    """Each example's description, by its name."""
    return {name: _first_line(file) for name, file in _examples().items()}


def write_example(name: str, folder: Path | str = ".") -> list[Path]:
    """Write a shipped example into a folder, with any files that it refers to.

    Parameters
    ----------
    name : str
        The example, such as "two_modes". ``slopecal example`` lists them all.
    folder : Path or str
        Where to write. It is created if it does not exist.

    Returns
    -------
    list of Path
        The files written, with the example itself first.

    Raises
    ------
    InputError
        If there is no such example, if the folder cannot be written to, or if a file of the same
        name there has other contents. An edited file is never replaced.
    """
    examples = _examples()
    name = choose(Path(name).stem.replace("-", "_"), examples, "example")
    named = re.findall(r'"(\w+)\.(?:toml|csv)"', examples[name].read_text("utf-8"))
    sources = [examples[wanted] for wanted in (name, *named)]
    contents = {Path(folder, source.name): source.read_bytes() for source in sources}
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError("exists and is not the example; move it, or use --out", str(path))
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
    except OSError as error:
        problem = f"cannot be written to ({error.strerror}); choose another"
        raise InputError(problem, str(folder)) from None
    return list(contents)


def _examples() -> dict[str, Traversable]:
    """The example files by name, in alphabetical order."""
    shipped = sorted(files(__name__).iterdir(), key=lambda file: file.name)
    return {Path(file.name).stem: file for file in shipped if file.name.endswith((".toml", ".csv"))}


def _first_line(file: Traversable) -> str:
    """Without the comment mark of a TOML file, or the quotes and commas of a CSV file."""
    return file.read_text("utf-8").partition("\n")[0].strip('#", ')
