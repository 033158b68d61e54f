"""slopecal check."""


def check() -> None:
    raise NotImplementedError
