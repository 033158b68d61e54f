"""A layer's strengths, in a few words for the key of a section."""

import math

from slopecal.plots.units import Units
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.strength import HoekBrown, Shansep, Strength


def strength_label(strength: Layer | Strength, units: Units) -> str:
    """A strength by its means."""
    if strength.envelope:
        stress, tau = strength.envelope[-1]
        return (
            f"envelope of {len(strength.envelope)} points to ({stress:g}, {tau:g}) {units.stress}"
        )
    if curve := strength.power_curve:
        least = f"{float(curve.c):.4g} + " if float(curve.c) else ""
        stress_text = f"($\\sigma'$ + {float(curve.d):.4g})" if float(curve.d) else "$\\sigma'$"
        power = f"{stress_text}$^{{{float(curve.b):.3g}}}$"
        return f"$\\tau$ = {least}{float(curve.a):.4g} {power} {units.stress}"
    if strength.hoek_brown:
        return _hoek_brown_label(strength.hoek_brown, units)
    if strength.shansep:
        return _shansep_label(strength.shansep, units)
    label = f"$c$ {float(strength.cohesion):.4g} {units.stress}"
    if isinstance(strength, Layer) and strength.cohesion_gradient is not None:
        label += f" {float(strength.cohesion_gradient):+.3g}/{units.length}"
    phi = float(strength.friction_angle or 0) or math.degrees(math.atan(strength.tan_phi or 0))
    return f"{label}, $\\phi$ {phi:.3g}°"


def further_strength_labels(layer: Layer, units: Units) -> list[str]:
    """A line for each of the layer's other strengths, and for a factor on them all."""
    labels = []
    if layer.above_water:
        labels.append(f"above the water: {strength_label(layer.above_water, units)}")
    if undrained := layer.undrained_envelope:
        intercept, angle = ("$d$", "$\\psi$") if undrained.kind == "kc1" else ("$c_R$", "$\\phi_R$")
        labels.append(
            f"undrained: {intercept} {float(undrained.intercept):.4g} {units.stress}, "
            f"{angle} {float(undrained.angle):.3g}°"
        )
    if layer.strength_factor is not None and float(layer.strength_factor) != 1.0:
        labels.append(f"strength times {float(layer.strength_factor):.3g}")
    return labels


def _hoek_brown_label(rock: HoekBrown, units: Units) -> str:
    symbols = {
        "gsi": "GSI",
        "mi": "$m_i$",
        "disturbance": "$D$",
        "mb": "$m_b$",
        "s": "$s$",
        "a": "$a$",
    }
    return ", ".join([f"Hoek-Brown UCS {float(rock.ucs):g} {units.stress}", *_given(rock, symbols)])


def _shansep_label(soil: Shansep, units: Units) -> str:
    parts = _given(soil, {"ratio": "SHANSEP $S$", "exponent": "$m$", "ocr": "OCR"})
    parts += [
        f"{part} {units.stress}" for part in _given(soil, {"pop": "POP", "minimum": "at least"})
    ]
    return ", ".join(parts + ["past stresses"] * bool(soil.past_stress))


def _given(table: HoekBrown | Shansep, symbols: dict[str, str]) -> list[str]:
    """The symbol and the mean of each of these keys that is not absent or zero."""
    means = {symbol: float(getattr(table, key) or 0) for key, symbol in symbols.items()}
    return [f"{symbol} {mean:.3g}" for symbol, mean in means.items() if mean]
