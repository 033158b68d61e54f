"""Run the main job, the calibration study of Loehr, Finley & Huaco (2005).

python scripts/run.py              the study, written to results/loehr_study in the checkout
python scripts/run.py ARGUMENTS    `slopecal ARGUMENTS`, in the current folder
"""

import sys

import _check_python  # noqa: F401
from _environment import ROOT, prepare, say

MAIN_JOB = ("calibrate", "examples/loehr_study.toml", "--out", "results/loehr_study")

if __name__ == "__main__":
    environment = prepare("run")
    if sys.argv[1:]:
        sys.exit(environment.run("slopecal", *sys.argv[1:], cwd=None))
    say("In " + str(ROOT) + ": slopecal " + " ".join(MAIN_JOB))
    sys.exit(environment.run("slopecal", *MAIN_JOB))
