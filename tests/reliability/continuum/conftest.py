import pytest

from slopecal.reliability.continuum import along, embankment, plane, sampling


@pytest.fixture
def coarse_meshes(monkeypatch):
    """The fewest meshes that a strength reduction ever takes, and few pilot samples."""
    for module in (embankment, plane, sampling):
        monkeypatch.setattr(module, "TRIANGLES", 600)
    monkeypatch.setattr(plane, "_TRIAL_TRIANGLES", 100)
    monkeypatch.setattr(sampling, "_SHAPING", 2)
    monkeypatch.setattr(sampling, "_CHECKING", 2)
    monkeypatch.setattr(along, "WEDGES", 100)
