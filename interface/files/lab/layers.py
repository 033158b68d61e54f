"""Write a site's statistics as the `[[layers]]` and `[[correlations]]` of a slope file."""

import json
import math
from collections.abc import Iterator

from slopecal.calibration.site.groups import Group, SiteData
from slopecal.files.lab.headings import SHEAR_BOX
from slopecal.reliability.variables.nataf import nataf
from slopecal.reliability.variables.random_variable import LARGEST_COV, RandomVariable
from slopecal.stability.model.inputs import choose

_LONGEST_NAME = 190
_RESERVED = ("seismic", "softening")


def layers_text(data: SiteData, strength: str = "drained") -> str:
    """TOML to paste into a slope file: each property's mean, with its design COV.

    A stratum that has both c and phi, and su, gets the `strength` asked for: "drained" or
    "undrained". Comments that start "SUPPLY" mark what the data cannot give, such as `top`.
    """
    strength = choose(strength, ("drained", "undrained"), "strength")
    strata: dict[str, list[Group]] = {}
    for group in (*data.groups, *data.other_groups):
        strata.setdefault(group.stratum, []).append(group)
    design, taken = data.design, set(_RESERVED)
    lines = [
        f'# For a slope file with units = "{data.units}". List the layers from top to bottom.',
        f"# Each cov is the design COV, with variance reduction {design.variance_reduction:.3g} "
        f"and model COV {design.model_cov:g}.",
    ]
    correlations: list[str] = []
    for stratum, groups in strata.items():
        chosen = _strengths(groups, strength)
        if not chosen:
            lines += ["", _comment(f"{stratum} has no peak strength, and so no layer.")]
            continue
        name = _free_name(stratum, taken)
        lines += ["", "[[layers]]", f"name = {_quoted(name)}"]
        if len(taken) > len(_RESERVED) + 1:
            lines.append("# SUPPLY top = a level or a polyline")
        lines += _layer(groups, chosen, strength)
        correlations += _correlation(data, name, chosen)
    return "\n".join([*lines, *correlations, ""])


def _best(groups: list[Group], *names: str) -> Group | None:
    """The group with the most samples. Shear-box specimens are often remoulded: weigh them last."""
    found = [group for group in groups if group.property in names]
    return max(
        found,
        key=lambda g: (g.n > 1, g.test != SHEAR_BOX or "weight" not in g.property, g.n),
        default=None,
    )


def _strengths(groups: list[Group], strength: str) -> dict[str, Group]:
    """The groups behind the layer's keys. Cohesion and friction come from the same test."""
    su = _best(groups, "su")
    phi = _best(groups, "friction_angle") or _best(groups, "friction_angle_no_cohesion")
    if su and (strength == "undrained" or not phi):
        return {"cohesion": su}
    if not phi:
        return {"cohesion": c} if (c := _best(groups, "cohesion")) else {}
    c = _best([group for group in groups if group.test == phi.test], "cohesion")
    paired = {"cohesion": c} if c and phi.property == "friction_angle" else {}
    return paired | {"friction_angle": phi}


def _layer(groups: list[Group], chosen: dict[str, Group], strength: str) -> Iterator[str]:
    weights = {key: _best(groups, key) for key in ("unit_weight", "saturated_unit_weight")}
    if not weights["unit_weight"]:
        yield "# SUPPLY unit_weight: none was measured"
    used = {key: group for key, group in weights.items() if group} | chosen
    for key, group in used.items():
        yield f"{key} = {_variable(group)}  {_comment(_origin(group))}"
        if group.n == 1:
            yield f"# SUPPLY a cov for {key}: one sample shows no scatter"
        elif group.distribution == "normal" and (group.design_cov or 0) > 0.4:
            share = math.erfc(1 / (group.design_cov or 1) / math.sqrt(2)) / 2
            yield f"# {100 * share:.1f} % of this normal lies below 0, and is raised to 0."
    undrained = "cohesion" in chosen and chosen["cohesion"].property == "su"
    if undrained:
        yield "friction_angle = 0  # undrained"
    elif "friction_angle" not in chosen:
        yield "# SUPPLY friction_angle: none was measured, and without one it is 0"
    elif "cohesion" not in chosen:
        yield "cohesion = 0  # none was measured with this angle"
    if undrained != (strength == "undrained"):
        yield f"# SUPPLY the {strength} strength if it governs: none was measured"
    for group in groups:
        if not any(group is other for other in used.values()):
            yield _comment(f"Also measured: {_origin(group)}: {_variable(group)}")


def _origin(group: Group) -> str:
    return f"{group.property}, {group.test}, n = {group.n}"


def _variable(group: Group) -> str:
    mean, cov = float(f"{group.mean:.4g}"), group.design_cov
    if not cov:
        return f"{mean:g}"
    spread = f"cov = {cov:.3g}" if cov < LARGEST_COV else f"sd = {cov * mean:.4g}"
    return f'{{ mean = {mean:g}, {spread}, distribution = "{group.distribution}" }}'


def _correlation(data: SiteData, name: str, chosen: dict[str, Group]) -> list[str]:
    """The correlation of the design values, which a shared model error makes more positive."""
    if len(chosen) < 2:
        return []
    c, phi = chosen["cohesion"], chosen["friction_angle"]
    if not (c.design_cov and phi.design_cov):
        return []
    key = (c.stratum, c.test, "cohesion")
    found = next((x for x in data.correlations if (x.stratum, x.test, x.between[0]) == key), None)
    measured = found.rho if found and found.supported else 0.0
    shared = data.design.covariance(c.cov or 0.0, phi.cov or 0.0, measured, max(c.n, phi.n))
    evidence = f"r = {found.rho:.2f} from {found.n} samples" if found else "too few samples"
    if not shared:
        return ["", _comment(f"{name}: no correlation of c and phi is shown ({evidence}).")]
    rho = _attainable(shared / (c.design_cov * phi.design_cov), c, phi)
    between = ", ".join(_quoted(f"{name}.{key}") for key in chosen)
    source = [evidence] * bool(measured) + ["a shared model error"] * bool(data.design.model_cov)
    return [
        "",
        "[[correlations]]",
        f"between = [{between}]",
        f"rho = {rho:.2f}  # {' and '.join(source)}",
    ]


def _attainable(rho: float, *groups: Group) -> float:
    """Unlike distributions cannot reach rho = 1 or -1. Stay inside, with room for rounding."""
    variables = {
        g.property: RandomVariable(mean=1, sd=g.design_cov, distribution=g.distribution)
        for g in groups
    }
    extreme = nataf(variables, {frozenset(variables): math.copysign(1, rho)}).correlation[0, 1]
    return math.copysign(min(abs(rho), max(abs(extreme) - 0.01, 0.0)), rho)


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _free_name(stratum: str, taken: set[str]) -> str:
    name = stem = _one_line(stratum)[:_LONGEST_NAME]
    number = 1
    while name in taken:
        number += 1
        name = f"{stem} {number}"
    taken.add(name)
    return name


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # of printable text, this is a TOML string too


def _comment(text: str) -> str:
    return f"# {_one_line(text)}"
