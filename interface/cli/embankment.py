"""slopecal embankment."""


def embankment() -> None:
    raise NotImplementedError
