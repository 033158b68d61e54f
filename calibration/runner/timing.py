"""Estimate how long some cells will take, from a few short trials."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from statistics import mean
from typing import NamedTuple

from slopecal.calibration.runner.compiling import WARM_UP_SAMPLES
from slopecal.calibration.runner.tasks import Task, compute
from slopecal.stability.model.inputs import InputError

# A cell is timed at two numbers of samples, and its time is taken to be linear in that number.
_FEW_SAMPLES = 2**13
_MANY_SAMPLES = 2**17
_MOST_TRIALS = 6
#: No further trial is started once this much time has been spent.
_BUDGET_SECONDS = 6.0
#: In a run shorter than this, drawing the random numbers is a large part of the time.
_QUICK_SECONDS = 0.2
#: Multiples of the golden ratio fall evenly over a grid, in step with none of its axes.
_GOLDEN_RATIO = 0.6180339887


class _Trial(NamedTuple):
    """Times in seconds, from the trial of one cell."""

    curve: float  # to make its strength curve
    cell: float  # to compute it with all its samples, once it has the curve
    spent: float  # on the trial itself


def estimate_seconds(tasks: Sequence[Task], workers: int) -> float:
    """The time to make each strength curve and compute each cell, shared among the workers."""
    chosen = _spread_over(tasks)
    _load_kernels(chosen[0])
    curve_seconds = {}
    cell_seconds = []
    spent = 0.0
    for task in chosen:
        trial = _time_trial(task)
        if task.curve_key and task.curve_key not in curve_seconds:
            curve_seconds[task.curve_key] = trial.curve
        cell_seconds.append(trial.cell)
        spent += trial.spent
        if spent > _BUDGET_SECONDS:
            break
    curves = len({task.curve_key for task in tasks} - {None})
    per_curve = mean(curve_seconds.values()) if curve_seconds else 0.0
    return per_curve * ceil(curves / workers) + mean(cell_seconds) * ceil(len(tasks) / workers)


def _spread_over(tasks: Sequence[Task]) -> list[Task]:
    """A few of the tasks, from all over the grid."""
    fractions = [number * _GOLDEN_RATIO % 1 for number in range(_MOST_TRIALS)]
    indices = dict.fromkeys(int(fraction * len(tasks)) for fraction in fractions)
    return [tasks[index] for index in indices]


def _load_kernels(task: Task) -> None:
    """Run a cell untimed, with other slices so that no trial finds its curve already made."""
    slices = 9 if task.sweep.slices == 8 else 8
    sweep = task.sweep.model_copy(update={"slices": slices})
    compute(replace(task, sweep=sweep).as_trial(WARM_UP_SAMPLES))


def _time_trial(task: Task) -> _Trial:
    samples = task.sweep.samples
    with_curve = _seconds(task, _FEW_SAMPLES)
    few = _seconds(task, _FEW_SAMPLES)  # the curve is cached by now
    many = _seconds(task, _MANY_SAMPLES) if samples > _FEW_SAMPLES else few
    if many < _QUICK_SECONDS:
        many = _seconds(task, _MANY_SAMPLES)  # with its random numbers cached, as in most cells
    extra_samples = max(samples - _FEW_SAMPLES, 0)
    extra_seconds = max(many - few, 0.0) * extra_samples / (_MANY_SAMPLES - _FEW_SAMPLES)
    return _Trial(
        curve=max(with_curve - few, 0.0), cell=few + extra_seconds, spent=with_curve + few + many
    )


def _seconds(task: Task, most_samples: int) -> float:
    """The time that the cell takes with at most this many samples."""
    outcome = compute(task.as_trial(min(task.sweep.samples, most_samples)))
    if outcome.bad_input:
        raise InputError(f"{outcome.reason} (in the cell {task.key})")
    return outcome.seconds
