"""The wording of the warnings about a slope's reliability."""

from collections.abc import Sequence

from slopecal.stability.findings import Finding, finding, reworded


@finding
def pf_of_one_surface() -> str:
    return "This pf is that of one surface; the slope's, with surface = search, may be much higher."


@finding
def pf_of_one_section() -> str:
    return (
        "This pf is that of one cross-section, and ignores [embankment]. That of a slide anywhere "
        "along the length may be much higher; the embankment command gives it."
    )


@finding(starts_with_name=True)
def moments_of_one_surface(via: str) -> str:
    return f"{via} gives the pf of one surface, that of lowest beta; the slope's may be higher"


@finding
def coarse_circle_grid(excess: float) -> str:
    return (
        f"Refining each sample's circle would lower F by about {100 * excess:.1f} %, "
        "so pf is somewhat low; raise search.circles."
    )


@finding
def polyline_pool_incomplete(excess: float) -> str:
    return (
        f"A search of its own would lower each sample's F by up to {100 * excess:.1f} % more than "
        "the polylines that serve them all do, so take pf as a lower bound."
    )


@finding
def modes_not_all_sought(left_out: int) -> str:
    return (
        f"The slope has so many ways to fail that {left_out} of the less likely were not searched "
        "for a design point, so pf may be low; check it by mc."
    )


@finding
def subset_missed_a_mode(modes: int, first_order_pf: float) -> str:
    return (
        f"FORM finds {modes} failure modes, with a pf of about {first_order_pf:.2g} in all. Subset "
        "simulation may have followed only the one of lowest F; use importance sampling."
    )


@finding
def noncircular_pf_higher(pf: float, circles_pf: float) -> str:
    return (
        f"Over surfaces of any shape the slope's pf is {pf:.3g}, where circles give "
        f"{circles_pf:.3g}. Go by the first."
    )


@finding
def no_noncircular_pf(reason: str) -> str:
    return (
        "This pf is that of circles, and may be far too low. Other shapes matter here, but their "
        f"pf could not be found ({reason})."
    )


@finding
def screening_overstated_f(missed: int, samples: int, worst: float) -> str:
    return (
        f"Screening the circles overstated F in {missed} of {samples} audited samples, by up to "
        f"{100 * worst:.2g} %."
    )


@finding
def failures_on_model_edge(share: float) -> str:
    return (
        f"{share:.0%} of the failures are on circles that end at the edge of the model; extend "
        "the ground, as pf may be higher."
    )


@finding
def coarse_field_grid(name: str, cells_per_distance: float) -> str:
    return (
        f"The field {name} has only {cells_per_distance:.1f} cells to an autocorrelation distance, "
        "which overstates its spread a little."
    )


@finding
def samples_solved_by_bishop() -> str:
    return "solved by Bishop's method, for want of an interslice inclination"


@finding
def samples_solved_by_janbu() -> str:
    return "solved by Janbu's method without f0, for want of an interslice inclination"


def counted_note(note: str, count: int, samples: int) -> Finding:
    """A key of an estimate's `notes` as a sentence. `samples` is 0 if none were drawn."""
    where = f"{count:,} of {samples:,} samples" if samples else "a point that the estimator used"
    if samples_solved_by_bishop.matches(note) or samples_solved_by_janbu.matches(note):
        return reworded(note, f"F was {note}, in {where}.")
    return reworded(note, f"{note} in {where}.")


def of_any_shape(warning: str) -> Finding:
    """A warning that belongs to the result over any shape, beside those of the circles."""
    return reworded(warning, f"Over any shape: {warning}")


def of_circles_alone(warning: str) -> Finding:
    """A warning that belongs to the circles' result, and not to that over any shape."""
    return reworded(warning, f"On circles alone: {warning}")


def at_study_values(warning: str, values: Sequence[float]) -> Finding:
    """The warning from the first of a study's `values`, with the others that gave one like it."""
    first, *others = (f"{value:g}" for value in values)
    text = f"At {first}: {warning}"
    if others:
        text += f" Likewise at {', '.join(others)}."
    return reworded(warning, text)
