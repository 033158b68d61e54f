"""The wording of the cautions about a sweep's input, and of the notes on its cells."""

from slopecal.stability.findings import finding


@finding
def sweep_slope_in_degrees(angle: float) -> str:
    return f'grid.slope {angle:g} is an angle in degrees; for a ratio write "{angle:g}H:1V".'


@finding
def sweep_cov_not_percent(key: str, cov: float) -> str:
    return f"grid.{key} {cov:g} means {100 * cov:g} %; for {cov:g} % write {cov / 100:g}."


@finding
def sweep_unit_weight_in_pcf(unit_weight: float) -> str:
    return f'soil.unit_weight {unit_weight:g} is in pcf; for kN/m3 set units = "si".'


@finding
def sweep_key_unused(key: str, reason: str) -> str:
    return f"{key} has no effect on psi: {reason}."


@finding
def sweep_replaces_distribution(name: str, own: str, used: str) -> str:
    return f"The sweep changes the distribution of {name} from the file's ({own}) to {used}."


@finding
def sweep_of_one_section() -> str:
    return "A sweep does not use [embankment]: its target pf is that of one section."


@finding
def cohesionless_face_cannot_stand() -> str:
    return "without cohesion, a face this steep or wet stands at no friction angle"


@finding
def lower_on_other_shapes(weak: tuple[str, ...]) -> str:
    when = f" with {' and '.join(weak)} weak" if weak else ""
    return (
        f"a non-circular surface is more than 3 % below the lowest circle{when}, so this psi of "
        "circles may be too high"
    )
