"""Run the benchmarks beside the peers.

python scripts/benchmark.py                     all of them; rewrites docs/performance.md
python scripts/benchmark.py PYTEST ARGUMENTS    some of them; paths are relative to the checkout
"""

import sys

import _check_python  # noqa: F401
from _environment import Environment, prepare, say

#: Each peer, and what its slope solver imports. Their full requirements include web frameworks
#: and language-model clients, and pin versions against ours.
PEERS = {
    "geotech-staff-engineer": (),
    "pyslope": ("colour", "plotly", "tqdm"),
    "xslope": ("gmsh", "lxml", "pandas", "python-docx", "shapely", "tabulate"),
}


def install_peers(environment: Environment) -> None:
    pip = ("python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    for peer, needs in PEERS.items():
        if (needs and environment.run(*pip, *needs)) or environment.run(*pip, "--no-deps", peer):
            say(f"Could not install {peer}; its benchmarks will be skipped.")


if __name__ == "__main__":
    environment = prepare("benchmark", ["test"])
    install_peers(environment)
    arguments = sys.argv[1:] or ["benchmarks", "--page"]
    sys.exit(environment.run("pytest", "-o", "testpaths=benchmarks", *arguments))
