"""The wording of the reasons for which a cell fails. Each can be the `note` of a failed row."""

from slopecal.stability.findings import finding


@finding
def cell_raised_error(error_type: str, message: str) -> str:
    return f"{error_type}: {message}".removesuffix(": ")


@finding
def cell_lost_on_cluster(error_type: str, message: str) -> str:
    return f"{error_type}: {message}"


@finding
def worker_died() -> str:
    return "a worker died, perhaps for want of memory"


@finding
def worker_version_differs(worker: str, library: str, theirs: str | None, ours: str) -> str:
    installed = f"no {library}" if theirs is None else f"{library} {theirs}"
    return f"{worker} has {installed}; install {library} {ours} there, as here"
