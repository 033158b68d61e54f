"""slopecal export."""


def export() -> None:
    raise NotImplementedError
