"""slopecal status."""


def status() -> None:
    raise NotImplementedError
