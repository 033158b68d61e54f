"""`failure_modes`: each mode of a reinforced slope, and the slope as their system."""

from collections.abc import Sequence
from dataclasses import replace

from slopecal.kernels.layout import BY_BISHOP
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.reinforced.cautions import about_any_shape, about_modes, about_slope
from slopecal.reliability.reinforced.design_points import design_modes, with_lowest_beta
from slopecal.reliability.reinforced.mean_value import linearise, mean_value_beta
from slopecal.reliability.reinforced.result import FailureMode, FailureModes
from slopecal.reliability.reinforced.system import SYSTEM_ESTIMATORS, sample_system
from slopecal.reliability.slopes.design_points import Mode
from slopecal.reliability.slopes.failure import probability_of_failure
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.slopes.result import SlopeReliability
from slopecal.stability.findings import without_repeats
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.inputs import choose
from slopecal.stability.model.slope import Slope
from slopecal.stability.other_shapes import look_at_other_shapes
from slopecal.stability.reinforced.mode_map import map_modes
from slopecal.stability.reinforced.modes import ModeSearch, require_reinforced
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.mode_numbers import cut_and_carried_bars
from slopecal.stability.search.shapes import method_for_polylines
from slopecal.stability.slices.section import method_name
from slopecal.stability.slices.surfaces import to_user

SAMPLES = 20_000


def failure_modes(
    slope: Slope,
    method: str = "spencer",
    *,
    via: str = "importance",
    circles_only: bool = False,
    slices: int | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    jobs: int = -1,
    length_force_map: bool = False,
) -> FailureModes:
    """Find F and beta of every failure mode of a reinforced slope, and the slope's pf.

    Parameters
    ----------
    slope : Slope
        A slope with reinforcement. If nothing in it is random, only F is found.
    method : str
        The method of slices, as for `analyze`.
    via : {"importance", "mc", "lhs", "sobol"}
        How the slope's pf is sampled. "importance" samples around every mode's design point, and
        gives way to "sobol" if the slope fails at the means or has no design point.
    circles_only : bool
        Search circles and nothing else. The modes are always circles, but by default other shapes
        are looked at too, with a warning if they are more than 3 % lower. With `Search.noncircular`
        the result also has the slope's `noncircular_pf`.
    slices : int, optional
        The number of slices: 50 by default, and more where a random field needs them.
    samples : int
        How many samples to draw for each probability.
    seed : int
        The same seed gives the same result, whatever `jobs` is.
    jobs : int
        The number of threads; -1 for one on each core.
    length_force_map : bool
        Also find the lowest F over a range of reinforcement lengths and strengths.

    Returns
    -------
    FailureModes
        The composite mode, an internal mode for each layer, and their system.

    Raises
    ------
    InputError
        If the slope has no reinforcement, or an option is not valid.

    References
    ----------
    Kitch, W. A., Gilbert, R. B. & Wright, S. G. Probabilistic assessment of commercial design
    guides for steep reinforced slopes: implications for design.
    """
    via = choose(via, SYSTEM_ESTIMATORS, "via")
    run = Run(samples, seed, None, jobs, None)
    model = RandomSlope(require_reinforced(slope))
    method = method_name(method)
    sections = model.sections(method, slices)
    search = ModeSearch(sections)

    mode_count = len(search.each)
    at_means = search.lowest(model.mean.repeat(mode_count, axis=1), search.each)
    designs: Sequence[Mode | None] = [None] * mode_count
    system = None
    if model.joint.dimension:
        designs = design_modes(model, search, search.each, at_means)
        system, further = sample_system(model, sections, at_means, designs, via, run)
        designs = with_lowest_beta(designs, further)

    modes = _describe_modes(model, at_means, designs)
    by_bishop = [mode.mode for mode in modes if mode.solved_by not in (None, method)]
    warnings = [*about_modes(search, at_means, designs, by_bishop), *about_slope(model, system)]
    any_shape = None
    if not circles_only:
        lowest = min((circle.factor for circle in at_means if circle), default=None)
        other = look_at_other_shapes(model.slope, method, slices, lowest)
        warnings = [*(other.warnings if other else ()), *warnings]
        if system and slope.search.noncircular:
            any_shape = _over_any_shape(slope, system.either.via, method, slices, run)
            warnings = about_any_shape(any_shape, system, warnings)
    mode_map = map_modes(model.slope, method, slices) if length_force_map else None
    return FailureModes(
        slope, method, modes, system, without_repeats(warnings), mode_map, model.joint, any_shape
    )


def _over_any_shape(
    slope: Slope, via: str, method: str, slices: int | None, run: Run
) -> SlopeReliability:
    """The whole slope's result over surfaces of any shape."""
    return probability_of_failure(
        slope,
        via,
        method_for_polylines(method),
        surface="search",
        noncircular=True,
        slices=slices,
        samples=run.samples,
        seed=run.seed,
        jobs=run.jobs,
    )


def _describe_modes(
    model: RandomSlope, at_means: Sequence[Minimum | None], designs: Sequence[Mode | None]
) -> tuple[FailureMode, ...]:
    layer_levels = [bar.level for bar in lay_bars(model.slope)]
    levels = [None, *layer_levels]  # the composite mode has no layer
    modes = []
    for number, (circle, design) in enumerate(zip(at_means, designs, strict=True)):
        mode = FailureMode(number, levels[number])
        if circle is not None:
            mode = _with_critical_circle(mode, model, circle)
        if design is not None and design.point.converged:
            mode = _with_design_point(mode, design)
        modes.append(mode)
    return tuple(modes)


def _with_critical_circle(mode: FailureMode, model: RandomSlope, circle: Minimum) -> FailureMode:
    section = circle.section
    solver = model.on_surface(section, circle.shape)
    margin, derivatives = linearise(model, solver)
    _, status, _ = solver(model.mean)
    cut, _ = cut_and_carried_bars(section, circle.shape[None])
    return replace(
        mode,
        factor_of_safety=circle.factor,
        surface=to_user(circle.shape, section.side),
        layers_cut=int(cut.sum()),
        solved_by="bishop" if status[0] == BY_BISHOP else section.method_name,
        beta_mean_value=mean_value_beta(model.joint, margin, derivatives, covs={}),
        derivatives=derivatives,
        _margin=margin,
    )


def _with_design_point(mode: FailureMode, design: Mode) -> FailureMode:
    surface = to_user(design.surface.shape, design.surface.section.side)
    return replace(mode, beta=design.point.beta, design_point=design.point, design_surface=surface)
