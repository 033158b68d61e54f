"""Redraw the images of the README, docs/commands.md and docs/loads.md. Needs slopecal installed."""

import tempfile
from pathlib import Path

from PIL import Image

import slopecal

ROOT = Path(__file__).resolve().parent.parent
WIDTH = 900


def keep(result: object, figure: str, name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        slopecal.draw(result, folder)
        with Image.open(Path(folder, f"{figure}.png")) as image:
            image.thumbnail((WIDTH, 10 * WIDTH), Image.Resampling.LANCZOS)
            image.save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


def main() -> None:
    examples = ROOT / "examples"
    keep(slopecal.analyze(slopecal.load_slope(examples / "river_bank.toml")), "section", "section")
    found = slopecal.probability_of_failure(
        slopecal.load_slope(examples / "two_modes.toml"), circles_only=True
    )
    keep(found, "failure_surfaces", "failure-surfaces")
    flood = slopecal.parametric_study(
        slopecal.load_slope(examples / "river_dike.toml"),
        "aquifer.rise",
        [0.5 * step for step in range(7)],
        hazard=slopecal.load_hazard(examples / "river_dike_flood.csv"),
        via="form",
        method="bishop",
        circle=(28, 8.5, 14.5),
    )
    keep(flood, "hazard", "hazard")
    study = slopecal.calibrate(slopecal.load_sweep(examples / "loehr_study.toml"))
    keep(study, "design_pf_0.01", "design-chart")


if __name__ == "__main__":
    main()
