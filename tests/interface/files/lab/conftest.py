import pytest

from slopecal.files.lab.reader import site_data


@pytest.fixture
def read(tmp_path):
    """Site data from the text, or the bytes, of a file."""

    def read(content, **options):
        path = tmp_path / "lab.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return site_data(path, **options)

    return read


@pytest.fixture
def values():
    """Each group's values, by stratum and property."""

    def values(data):
        groups = (*data.groups, *data.other_groups)
        found = {f"{g.stratum}.{g.property}": [round(x, 3) for x in g.values] for g in groups}
        assert len(found) == len(groups)
        return found

    return values
