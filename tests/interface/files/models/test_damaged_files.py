"""A bad file gets one clear error, and a file spoilt at random gets that or a slope."""

import io
import os
import random
import re

import pytest
from model_files import drawing, slide_text, stix_members, write_zip
from typer.testing import CliRunner

from slopecal import InputError, import_model, load_slope
from slopecal.cli import app
from slopecal.files.models import archive

ROUNDS = int(os.environ.get("SLOPECAL_TEST_EXAMPLES", 60))
ODD = [None, "NaN", "", "x\n\x1b", -1, 0, 1e-300, 1e11, 1e300, 10**400, True, [], {}, [[]], [{}]]


def dxf_text():
    document = drawing()
    document.modelspace().add_line((0, -1), (70, 2), dxfattribs={"layer": "WATER"})
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


def zipped(members):
    return write_zip(io.BytesIO(), members).getvalue()


BAD = {
    "empty.sli": (lambda: b"", "is empty"),
    "settlement.sli": (lambda: b"Input file for D-Settlement\n", "not a Slide model"),
    "cut.sli": (lambda: slide_text().partition("forces:")[0].encode(), "cut short"),
    "newer.sli": (lambda: slide_text().replace("6.020", "9.008").encode(), "newer"),
    "cut.slim": (lambda: zipped({"a.sli": slide_text()})[:-30], "cut short"),
    "other.slim": (lambda: zipped({"a.txt": "a"}), "0 .sli models"),
    "large.slim": (lambda: zipped({"a.sli": " " * 2_000_000}), "unpacks to over"),
    "newer.stix": (lambda: zipped(stix_members({"scenario ContentVersion": "3"})), "newer"),
    "bare.stix": (lambda: zipped(stix_members({"geometry Layers": []})), "nothing to import"),
    "busy.stix": (lambda: zipped(stix_members({"loads Trees": [{}] * 1001})), "over the limit"),
    "deep.stix": (lambda: zipped({"scenarios/scenario.json": "[" * 100_000}), "not valid JSON"),
    "cut.dxf": (lambda: dxf_text()[:-2000].encode(), "cut short"),
    "model.gsz": (lambda: b"PK", "not a kind of model"),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_gets_one_error_and_nothing_is_written(name, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MOST_UNPACKED_MEGABYTES", 1)
    content, words = BAD[name]
    file = tmp_path / name
    file.write_bytes(content())
    reply = CliRunner().invoke(app, ["import", str(file), "--out", str(tmp_path / "out.toml")])
    assert reply.exit_code == 2
    (line,) = reply.output.splitlines()
    assert name in line and words in line
    assert list(tmp_path.iterdir()) == [file]


def spoilt_text(text, rng, start=0, stop=None):
    """With one word replaced, or one line lost."""
    pattern = rng.choice([r"[^\s,\[\]]+", r"-?\d[\d.]*", r".+\n"])
    word = rng.choice(list(re.finditer(pattern, text[start:stop])))
    new = "" if "\n" in word[0] else str(rng.choice([*ODD, rng.randint(-9, 80), rng.randint(1, 9)]))
    return (text[: start + word.start()] + new + text[start + word.end() :]).encode()


def places(value):
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield value, key
        if isinstance(item, dict | list):
            yield from places(item)


def spoilt_stix(rng):
    members = stix_members()
    table, key = rng.choice([place for member in members.values() for place in places(member)])
    table[key] = rng.choice([*ODD, rng.randint(-9, 80)])
    return zipped(members)


def spoilt_zip(rng):
    content = bytearray(zipped({"a.sli": slide_text()}))
    content[rng.choice([rng.randrange(len(content)), -rng.randrange(1, 75)])] = rng.randrange(256)
    return bytes(content)


def spoilt_dxf(rng):
    text = dxf_text()
    return spoilt_text(text, rng, text.index("ENTITIES"), text.index("OBJECTS"))


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("a.sli", lambda rng: spoilt_text(slide_text(), rng)),
        ("a.slim", spoilt_zip),
        ("a.stix", spoilt_stix),
        ("a.dxf", spoilt_dxf),
    ],
)
def test_a_spoilt_file_is_read_or_refused(name, spoil, tmp_path):
    refused = 0
    for seed in range(ROUNDS):
        (tmp_path / name).write_bytes(spoil(random.Random(seed)))
        out = tmp_path / f"{seed}.toml"
        scenario = 1 + (seed % 4 == 0) if name == "a.stix" else None
        try:
            model = import_model(tmp_path / name, out, scenario=scenario, compare=False)
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
        else:
            assert model.slope is None or load_slope(out) == model.slope
    assert 0 < refused < ROUNDS
