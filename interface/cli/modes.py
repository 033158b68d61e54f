"""slopecal modes."""


def modes() -> None:
    raise NotImplementedError
