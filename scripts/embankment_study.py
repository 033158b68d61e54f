"""Repeat the study of Ji & Chan: the tables and figures of docs/embankments.md."""

import tempfile
from pathlib import Path

import numpy as np

from slopecal import Embankment, Slope, embankment_reliability, load_slope, write_example
from slopecal.plots.figures import figures
from slopecal.plots.style import print_style
from slopecal.reliability.embankments.design_points import DesignSearch
from slopecal.reliability.embankments.random_embankment import RandomEmbankment
from slopecal.reliability.embankments.sampling import WholeLength
from slopecal.reliability.embankments.starts import plane_strain
from slopecal.reliability.estimators.sampling import normal_chunks

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
CIRCLE = (4.996, 9.017, 11.017)
SPACINGS = (10.0, 5.0, 2.5, 1.25, 0.625, 0.3125, 0.15625)
DRAWN = {"planar": ("distances", "profile", "pf_length"), "ellipsoidal": ("mass",)}


def print_and_draw(slope: Slope) -> None:
    for ends, circle in (("planar", CIRCLE), ("planar", None), ("ellipsoidal", None)):
        case = slope.replace(embankment=Embankment(length=500, ends=ends))
        found = embankment_reliability(case, circle=circle, widths=(10, 20, 50, 100), jobs=1)
        print(f"\n{ends} ends, circle {circle or 'searched'}")
        print("F:", *(f"{row.width:g} m {row.factor_of_safety:.3f};" for row in found.widths))
        print("FORM:", *(f"{r.critical_width:.1f} m {r.beta:.3f};" for r in found.study))
        print("pf:", *(f"{row.length:.0f} m {row.pf:.3f};" for row in found.lengths[7::8]))
        print(f"one mass {found.critical_pf:.4f}; plane strain {found.plane_strain_beta:.3f}")
        drawn = figures(found)
        with print_style():
            for name in () if circle else DRAWN[ends]:
                path = IMAGES / f"embankment-{name.replace('_', '-')}.png"
                drawn[name].savefig(path, dpi=100, metadata={"Software": None})


def print_convergence(slope: Slope, ends: str, samples: int = 50_000) -> None:
    """Coarser control points are subsets of the finest, so that sampling noise cancels."""
    scans, betas = [], []
    for spacing in SPACINGS:
        case = slope.replace(embankment=Embankment(length=200, ends=ends, spacing=spacing))
        model = RandomEmbankment(case, CIRCLE, None)
        (mode,) = DesignSearch(model).modes(plane_strain(model, CIRCLE, None).circles)
        scans.append(WholeLength(model, [mode.mass]))
        betas.append(mode.beta)
    joint, failed = model.joint(scans[-1].spacing, scans[-1].points), np.zeros(len(scans))
    for fields in map(joint.transform, normal_chunks("mc", joint.dimension, samples, 0)):
        for k, scan in enumerate(scans):
            step = round(scan.spacing / SPACINGS[-1])
            first = scan({name: field[::step] for name, field in fields.items()}).values
            failed[k] += np.sum(first < scan.points)
    print(f"\n{ends} ends: spacing | beta | pf of 200 m")
    for spacing, beta, count in zip(SPACINGS, betas, failed, strict=True):
        print(f"{spacing:.2f} | {beta:.3f} | {count / samples:.4f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        slope = load_slope(write_example("long_embankment", folder)[0])
    print_and_draw(slope)
    for ends in DRAWN:
        print_convergence(slope, ends)


if __name__ == "__main__":
    main()
