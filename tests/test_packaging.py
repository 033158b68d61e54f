"""The wheel holds all of the source and examples, and nothing outside `slopecal`."""

import importlib.metadata
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
# Stated here, not read from pyproject.toml, so that an omission there shows.
INSTALLED_AS = {
    "interface": "slopecal",
    "calibration": "slopecal/calibration",
    "reliability": "slopecal/reliability",
    "stability": "slopecal/stability",
    "kernels": "slopecal/kernels",
    "examples": "slopecal/examples",
}
LITTER = shutil.ignore_patterns("__pycache__", ".*", "*~", "*.egg-info", "Thumbs.db")


def can_build_offline():
    found = importlib.metadata.distributions(name="setuptools")
    return any(int(setuptools.version.split(".")[0]) >= 77 for setuptools in found)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, so that the build neither litters the checkout nor picks up an earlier build."""
    copy = tmp_path_factory.mktemp("source")
    for folder in INSTALLED_AS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=LITTER)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """The wheel's files, by name."""
    out = tmp_path_factory.mktemp("wheel")
    offline = ["--no-build-isolation", "--no-index"] if can_build_offline() else []
    command = [sys.executable, "-m", "pip", "wheel", "--no-deps", *offline, "-w", out, source]
    built = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert built.returncode == 0, built.stdout + built.stderr
    (path,) = out.glob("*.whl")
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_package_is_exactly_the_source_and_examples(source, wheel):
    expected = {
        f"{package}/{path.relative_to(source / folder).as_posix()}": path.read_bytes()
        for folder, package in INSTALLED_AS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    assert {name for name in wheel if name.startswith("slopecal/")} == set(expected)
    assert [name for name in expected if wheel[name] != expected[name]] == []


def test_no_source_folder_is_left_out():
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    assert packages - {"tests", "benchmarks"} == set(INSTALLED_AS)


def test_nothing_installs_outside_slopecal(wheel):
    tops = {name.split("/")[0] for name in wheel}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"slopecal"}


def test_the_command_is_declared(wheel):
    (entry_points,) = (text for name, text in wheel.items() if name.endswith("/entry_points.txt"))
    assert b"slopecal = slopecal.cli:main" in entry_points
