"""slopecal reinforce."""


def reinforce() -> None:
    raise NotImplementedError
