"""The wording of the warnings about figures."""

from slopecal.stability.findings import finding


@finding
def letters_not_drawn() -> str:
    return (
        "A figure shows boxes for letters that its fonts lack; for Chinese, Japanese or Korean, "
        "install Noto Sans CJK."
    )
