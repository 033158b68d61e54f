"""What slopecal needs of its libraries. scripts/lowest_versions.py runs these on the oldest."""

import errno
import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from slopecal import write_example
from slopecal.cli import app

NO_FLOCK = f"""
import fcntl, pathlib
def flock(*_):
    raise OSError({errno.ENOSYS}, "Function not implemented")
fcntl.flock = flock
from slopecal.calibration.results.lock import lock_owner, locked, record_owner
folder = pathlib.Path("results")
with locked(folder):
    record_owner(folder)
    assert lock_owner(folder)
assert lock_owner(folder) is None
"""


@pytest.fixture
def python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def python(*arguments, **variables):
        command, variables = [sys.executable, *arguments], os.environ | variables
        done = subprocess.run(command, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    return python


def test_a_missing_argument_is_a_message():
    result = CliRunner().invoke(app, ["analyze"])
    assert result.exit_code == 2
    assert "Missing argument" in result.output


def test_a_command_draws_quietly_whatever_backend_a_notebook_has_set(python):
    (path,) = write_example("site_lab")
    arguments = ("-m", "slopecal", "site-data", path, "--out", "o", "--json")
    done = python(*arguments, MPLBACKEND="a backend that is not installed")
    assert len(json.loads(done.stdout)["files"]) == 3
    assert "Warning" not in done.stderr


def test_importing_the_package_leaves_the_backend_alone(python):
    code = "import os, slopecal.cli; print(os.environ['MPLBACKEND'])"
    assert python("-c", code, MPLBACKEND="svg").stdout.strip() == "svg"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no flock to lack")
def test_a_folder_is_locked_on_a_file_system_without_flock(python):
    python("-c", NO_FLOCK)
