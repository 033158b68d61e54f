"""Ji & Chan's study by strength reduction: rows and a figure of docs/embankments.md."""

import tempfile
from pathlib import Path

from slopecal import Embankment, Slope, embankment_reliability, load_slope, write_example
from slopecal.plots.figures import figures
from slopecal.plots.style import print_style

IMAGE = Path(__file__).resolve().parents[1] / "docs" / "images" / "collapse-embankment.png"
DISTANCES = (5, 10, 20, 40)


def print_row(name: str, slope: Slope, method: str) -> None:
    found = embankment_reliability(slope, method=method, samples=10_000, distances=DISTANCES)
    cells = [f"{point.critical_width:.1f}, {point.beta:.2f}" for point in found.study]
    print(f"| {name} | {' | '.join(cells)} | {found.pf:.2f} |", flush=True)
    if method == "collapse":
        with print_style():
            figures(found)["mechanism"].savefig(IMAGE, dpi=100, metadata={"Software": None})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        slope = load_slope(write_example("long_embankment", folder)[0])
    print_row("Strength reduction", slope, "collapse")
    for ends in ("ellipsoidal", "planar"):
        with_ends = slope.replace(embankment=Embankment(length=500, ends=ends))
        print_row(f"Columns, {ends} ends", with_ends, "bishop")


if __name__ == "__main__":
    main()
