"""The look that figures share, and saving them."""

from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from slopecal.plots import fonts
from slopecal.plots.style import plain, print_style, render, save, series_style
from slopecal.stability.model.inputs import InputError, InputWarning


def small_figure(label="a"):
    with print_style():
        figure = Figure(figsize=(2, 2))
        axes = figure.add_subplot(xticks=[], yticks=[])
        axes.plot([0, 1], label=label, **series_style(1))
        axes.legend()
    return figure


@pytest.mark.parametrize("text", ["$5 to $6", r"a \$ b $x^2$", "_first"])
def test_plain_text_prints_as_typed(text, tmp_path):
    path = tmp_path / "text.svg"
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        small_figure(plain(text)).savefig(path)
    (shown,) = ElementTree.parse(path).iterfind(".//{*}text")
    assert shown.text.lstrip("\N{ZERO WIDTH SPACE}") == text


@pytest.mark.parametrize("suffix", ["png", "SVG", "pdf"])
def test_a_figure_gives_the_same_bytes_on_any_date(suffix, tmp_path, monkeypatch):
    contents = set()
    for date in ("0", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", date)
        contents.add(save(small_figure(), tmp_path / date / f"figure.{suffix}").read_bytes())
    assert len(contents) == 1


def test_save_refuses_what_it_cannot_write(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg, \.pdf"):
        save(small_figure(), tmp_path / "new" / "figure.docx")
    assert not (tmp_path / "new").exists()
    (tmp_path / "taken.png").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        save(small_figure(), tmp_path / "taken.png")


def test_series_differ_without_colour():
    styles = [series_style(index) for index in range(60)]
    assert len({(style["linestyle"], style["marker"]) for style in styles}) == 60
    greys = [np.dot(to_rgba(style["color"])[:3], (0.299, 0.587, 0.114)) for style in styles]
    assert max(greys) < 0.5


def test_letters_that_no_font_has_give_one_warning(monkeypatch):
    monkeypatch.setattr(fonts, "CJK_FAMILIES", ("A font that is not installed",))
    with pytest.warns(InputWarning) as caught:
        render(small_figure("粘土層"), ".png")
    (warning,) = (each for each in caught if issubclass(each.category, UserWarning))
    assert warning.message.args[0].code == "letters_not_drawn"


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_letter_that_the_main_font_lacks_comes_from_the_next(monkeypatch):
    monkeypatch.setattr(fonts, "CJK_FAMILIES", ("STIXGeneral",))  # which Matplotlib ships
    letters = "\N{MATHEMATICAL SCRIPT CAPITAL A}"
    assert b"STIXGeneral" in render(small_figure(letters), ".svg")
