import pytest

from comove.results import _files


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty folder in the place of data/results/."""
    monkeypatch.setattr(_files, "bundled_book", lambda: tmp_path)
    (tmp_path / "data").mkdir()
    return tmp_path / "data" / "results"
