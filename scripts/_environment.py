"""The virtual environment behind each script: made on first use, then kept in step with the source.

The project goes in as a strict editable install, a tree of links under build/ that is laid out as
a wheel would be. That is the only editable layout mypy and import-linter can follow.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
INTERRUPTED = 130
_STRICT = ("--config-settings", "editable_mode=strict")


def say(message: str) -> None:
    """Report on standard error, so that standard output is the command's alone (--json)."""
    print(message, file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Environment:
    """A virtual environment in the checkout."""

    folder: Path

    @property
    def programs(self) -> Path:
        return self.folder / ("Scripts" if os.name == "nt" else "bin")

    def program(self, name: str) -> Path:
        return self.programs / (f"{name}.exe" if os.name == "nt" else name)

    def run(self, name: str, *arguments: str, cwd: Path | None = ROOT, stdout: Any = None) -> int:
        """Run one of the environment's programs and return its exit status."""
        # Another Python's paths would let its packages stand in for ours.
        variables = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "PYTHONHOME")}
        variables["PATH"] = os.pathsep.join([str(self.programs), *os.get_exec_path()])
        command = [str(self.program(name)), *arguments]
        try:
            process = subprocess.Popen(command, cwd=cwd, env=variables, stdout=stdout)
        except OSError as error:
            sys.exit(f"Cannot start {name} ({error}). Delete {self.folder} and run this again.")
        try:
            return process.wait()
        except KeyboardInterrupt:
            process.wait()  # It got the same Ctrl+C; let it save its work.
            sys.exit(INTERRUPTED)


def prepare(name: str, extras: Sequence[str] = (), also: Sequence[str] = ()) -> Environment:
    """The environment .venv-`name`, with the source, its `extras`, and `also` these libraries."""
    environment = Environment(ROOT / f".venv-{name}")
    text = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    try:
        settings = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        sys.exit(f"pyproject.toml is not valid TOML: {error}")
    folders = settings["tool"]["setuptools"]["package-dir"].values()
    sources = sorted(path for folder in folders for path in _files(ROOT / folder))

    # Each record is written only after its step succeeds, so a step cut short is done again.
    libraries = environment.folder / "libraries.json"
    project = environment.folder / "project.json"
    wanted = _libraries(settings, extras) | {"also": list(also)}
    if _read(libraries) != wanted or not environment.program("python").exists():
        libraries.unlink(missing_ok=True)
        _create(environment)
        target = f".[{','.join(extras)}]" if extras else "."
        _install(environment, *settings["build-system"]["requires"], *also, "-e", target, *_STRICT)
        _write(project, _project(text, sources))
        _write(libraries, wanted)
    elif _read(project) != _project(text, sources) or not _links_are_live(sources):
        project.unlink(missing_ok=True)
        say(f"Bringing {environment.folder.name} up to date with the source.")
        _install(environment, "--no-deps", "--no-build-isolation", "-e", ".", *_STRICT)
        _write(project, _project(text, sources))
    return environment


def _libraries(settings: dict[str, Any], extras: Sequence[str]) -> dict[str, Any]:
    """What calls for a new environment, so that a dropped dependency does not linger."""
    return {
        "python": [sys.version, sys.base_prefix],
        "checkout": str(ROOT),  # An environment does not survive a move.
        "build": settings["build-system"],
        "dependencies": settings["project"]["dependencies"],
        "extras": list(extras),
        "optional": settings["project"]["optional-dependencies"] if extras else {},
    }


def _project(pyproject: str, sources: Sequence[Path]) -> dict[str, Any]:
    """What calls for new links, which takes seconds and no network."""
    return {
        "pyproject": pyproject,
        "sources": [path.relative_to(ROOT).as_posix() for path in sources],
        "links": [path.relative_to(ROOT).as_posix() for path in _links()],
    }


def _files(folder: Path) -> list[Path]:
    """Everything under `folder` but sub-folders, caches and hidden files; broken links count."""
    return [
        path
        for path in folder.rglob("*")
        if not path.is_dir()
        and not any(
            part.startswith((".", "__pycache__")) for part in path.relative_to(folder).parts
        )
    ]


def _links() -> list[Path]:
    return sorted(path for tree in ROOT.glob("build/__editable__.*") for path in _files(tree))


def _links_are_live(sources: Sequence[Path]) -> bool:
    """Whether every installed file still is its source.

    Without the right to make symbolic links (Windows), setuptools makes hard links or copies.
    Git and many editors replace a file rather than rewrite it, which leaves those behind.
    """
    try:
        return all(
            any(link.samefile(source) for source in sources if source.name == link.name)
            for link in _links()
        )
    except OSError:
        return False


def _create(environment: Environment) -> None:
    folder = environment.folder
    if Path(sys.prefix).resolve() == folder:
        sys.exit(f"{folder.name} must be made anew. Run `deactivate`, then this script again.")
    say(f"Setting up {folder.name}. This downloads the libraries and can take a few minutes.")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)], stdout=sys.stderr):
        sys.exit(
            f"Could not make {folder}. Check that the folder is writable and not in use; "
            "on Debian and Ubuntu, install the package python3-venv."
        )


def _install(environment: Environment, *arguments: str) -> None:
    # setuptools clears only the tree of the current version number.
    for tree in ROOT.glob("build/__editable__.*"):
        shutil.rmtree(tree, ignore_errors=True)
    # Otherwise pip takes the newest version even if it must build it, as with Numba on Intel Macs.
    pip = ("-m", "pip", "install", "--prefer-binary", "--quiet", "--disable-pip-version-check")
    if environment.run("python", *pip, *arguments, stdout=sys.stderr):
        sys.exit("Installing failed; pip's reason is above. Put that right and run this again.")


def _read(record: Path) -> Any:
    try:
        return json.loads(record.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None


def _write(record: Path, content: dict[str, Any]) -> None:
    record.write_text(json.dumps(content, indent=1), encoding="utf-8")
