"""The fonts of the figures. Matplotlib looks for a letter only in the families that it is given."""

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

#: Matplotlib ships it, so that a figure is the same on every machine if it needs no other.
_MAIN_FAMILY = "DejaVu Sans"
#: The usual fonts for Chinese, Japanese and Korean on Linux, Windows and macOS.
CJK_FAMILIES = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Noto Sans JP", "Noto Sans SC", "Noto Sans KR"),
    *("Source Han Sans", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
    *("IPAexGothic", "IPAGothic", "NanumGothic"),
    *("Microsoft YaHei", "Microsoft JhengHei", "Yu Gothic", "MS Gothic", "Malgun Gothic"),
    *("Hiragino Sans", "Hiragino Sans GB", "Apple SD Gothic Neo", "Arial Unicode MS"),
)


def font_families() -> list[str]:
    """The main family, and then those for CJK that are installed."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [_MAIN_FAMILY, *(family for family in CJK_FAMILIES if family in installed)]


def lacks_letters(figure: Figure) -> bool:
    """Whether the figure's text has a letter that none of the families can draw."""
    text = "".join(label.get_text() for label in figure.findobj(Text) if label.get_visible())
    missing = {ord(letter) for letter in text if letter.isprintable() and not letter.isascii()}
    for family in font_families():
        if missing:
            path = font_manager.findfont(font_manager.FontProperties(family=[family]))
            missing -= font_manager.get_font(path).get_charmap().keys()
    return bool(missing)
