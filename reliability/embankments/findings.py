"""The wording of the warnings about a long embankment."""

from slopecal.stability.findings import Finding, finding, reworded

# Sampling


@finding
def unsolved_realisations(unsolved: int, samples: int) -> str:
    return (
        f"{unsolved:,} of {samples:,} realisations could not be solved; pf counts them as "
        "failed, and the low end of its interval as safe."
    )


@finding
def few_failed_realisations(
    failures: int, samples: int, upper_bound: float, form_pf: float | None
) -> str:
    lower_bound = "" if form_pf is None else f" and above FORM's {form_pf:.2g}"
    return (
        f"Only {failures} of {samples:,} realisations failed, which shows little more than that "
        f"pf is below {upper_bound:.2g}{lower_bound}; use more samples."
    )


@finding
def m_alpha_not_positive() -> str:
    return "m-alpha was not positive at F = 1 on some circle, which puts its F there above 1,"


@finding
def sparse_control_points(spacing: float, distance: float) -> str:
    return (
        f"Control points {spacing:.3g} apart are too sparse for an autocorrelation distance of "
        f"{distance:g}, so beta and pf depend on them; lessen embankment.spacing."
    )


@finding
def pf_depends_on_spacing(spacing: float, limiting_pf: float) -> str:
    return (
        f"pf is for control points {spacing:.3g} apart. As they close up (embankment.spacing), "
        f"planar ends find weaker spots, and pf tends to about {limiting_pf:.2g}."
    )


@finding
def few_embankment_circles(excess: float) -> str:
    return (
        f"A circle of its own would lower each failure's F by about {100 * excess:.1f} %, so "
        "pf is somewhat low."
    )


def counted_note(note: str, count: int, samples: int) -> Finding:
    """A key of the result's `notes` as a sentence."""
    return reworded(note, f"{note} somewhere along {count:,} of {samples:,} realisations.")


# The shape of a mass


@finding
def planar_ends_by_default(beta_ellipsoidal: float | None) -> str:
    instead = "" if beta_ellipsoidal is None else f", which give beta = {beta_ellipsoidal:.2f} here"
    return (
        "embankment.ends is not given, so the ends are planar. They overstate beta by about 0.25 "
        f'against strength reduction, and understate pf. Set ends = "ellipsoidal"{instead}.'
    )


@finding
def masses_are_cylinders() -> str:
    return (
        "search.noncircular does not apply here: every mass is a cylinder, so pf may be too low. "
        "The reliability command gives one cross-section's pf over any shape."
    )


# FORM


@finding
def no_critical_width(reason: str) -> str:
    return f"FORM gives no critical width or beta, because {reason}."


@finding
def masses_not_converged(count: int, reason: str) -> str:
    return (
        f"FORM did not converge on {count} of the masses tried ({reason}), so one of lower beta "
        "may have been missed."
    )


@finding
def mass_takes_whole_length() -> str:
    return (
        "The critical mass takes the whole length. Its two ends still resist, so beta is not "
        "quite that of plane strain."
    )


@finding
def mass_at_least_width(width: float) -> str:
    return (
        f"The critical width is the least that is searched, {width:.3g}; a narrower mass may have "
        "a lower beta."
    )


@finding
def mass_too_wide_for_form() -> str:
    return (
        "The critical mass spans so many autocorrelation distances that FORM overstates the "
        "spread of its mean strength; beta is nearer 0 than it should be."
    )


@finding
def design_point_at_physical_limit() -> str:
    return (
        "The design point lies at a physical limit, such as zero strength, where FORM is a "
        "poor guide; a lognormal strength avoids that one."
    )


@finding
def no_plane_strain_beta() -> str:
    return "FORM did not converge in plane strain, so there is no plane-strain beta."


# The study of the autocorrelation distance


@finding
def no_longitudinal_variation() -> str:
    return (
        "No input has a longitudinal autocorrelation distance, so the soil is the same all "
        "along the embankment, and there is no study of that distance."
    )


@finding
def no_answer_at_distance(distance: float) -> str:
    return (
        f"The study has no answer at a distance of {distance:g}: FORM did not converge, or "
        "the control points are too sparse for it."
    )
