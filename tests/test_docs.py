"""Run the examples of the README and the manual, and follow their links.

A page's examples run in order, in one empty folder: every `python` block, and every line of a
`console` block that starts with `$ slopecal`. A `toml` block whose first line is
`# NAME.toml` is written to that file. An `sh` block is not run.
"""

import importlib
import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import slopecal
from slopecal.calibration.results import migration
from slopecal.cli import app
from slopecal.examples import descriptions
from slopecal.stability.findings import KINDS
from slopecal.stability.model import inputs

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def read(page):
    return (ROOT / page).read_text("utf-8")


def run_commands(block):
    lines = re.findall(r"^\$ slopecal (.*)", block.replace("\\\n", " "), re.MULTILINE)
    for line in lines:
        result = CliRunner().invoke(app, shlex.split(line, comments=True), catch_exceptions=False)
        assert result.exit_code == 0, f"slopecal {line}\n{result.output}"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(python|console)", read(p))], ids=lambda p: p.stem
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in BLOCK.findall(read(page)):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "console":
            run_commands(block)
        elif named := re.match(r"# (\S+\.toml)\n", block):
            Path(named[1]).write_text(block, "utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", read(page))):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in read("README.md")] == []


def test_every_command_option_and_example_is_described():
    commands, page = get_command(app).commands, read("docs/commands.md")
    manual = "".join(map(read, PAGES))
    options = {o for c in commands.values() for p in c.params for o in p.opts if o.startswith("--")}
    assert [name for name in [*commands, *descriptions()] if f"`{name}" not in page] == []
    assert [option for option in options if option not in manual] == []


def test_every_public_name_is_described():
    assert [name for name in slopecal.__all__ if f"`{name}" not in read("docs/api.md")] == []


def test_every_key_of_the_input_files_is_described():
    manual, public = "".join(map(read, PAGES)), [getattr(slopecal, n) for n in slopecal.__all__]
    tables = [kind for kind in public if isinstance(kind, type) and issubclass(kind, inputs.Input)]
    assert len(tables) > 10
    assert [key for table in tables for key in table.model_fields if key not in manual] == []


def test_troubleshooting_explains_every_code_and_no_other():
    for source in ROOT.glob("[a-z]*/**/findings.py"):
        package = source.relative_to(ROOT).with_suffix("").parts
        if package[0] in ("interface", "calibration", "reliability", "stability"):
            importlib.import_module(".".join(("slopecal", *package)).replace(".interface", ""))
    page = read("docs/troubleshooting.md")
    rows = re.findall(r"^\| `(\w+)` \| .{10,} \| .{5,} \|$", page, re.MULTILINE)
    assert len(rows) > 100
    assert sorted(rows) == sorted(KINDS)
    assert set(migration._STORED_WORDING) <= set(rows)


def test_findings_are_declared_only_in_the_files_that_word_them():
    folders = ("interface", "calibration", "reliability", "stability")
    sources = [source for folder in folders for source in (ROOT / folder).rglob("*.py")]
    declaring = {source.name for source in sources if "\n@finding" in read(source)}
    assert declaring == {"findings.py"}
