"""The error that stops a run. It imports nothing, so the command line can load it at once."""


class RunError(RuntimeError):
    """A sweep stopped for a cause outside its input, such as a full disk. It can be resumed."""
