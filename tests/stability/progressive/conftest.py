import pytest

from slopecal import load_slope, write_example


@pytest.fixture(scope="session")
def metya(tmp_path_factory):
    """The paper's slope, with a beta-distributed residual factor."""
    return load_slope(write_example("softening", tmp_path_factory.mktemp("softening"))[0])
