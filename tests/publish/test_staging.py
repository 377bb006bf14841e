import errno
from pathlib import Path

import pytest

from comove.publish import destination


def publish(target, text):
    with destination.staging(target) as scratch:
        (finished := scratch / "finished").mkdir()
        (finished / "index.html").write_text(text)
        return destination.replace(target, finished, scratch)


def folders(place):
    return sorted(path.name for path in place.iterdir() if path.is_dir())


@pytest.fixture
def lock(monkeypatch):
    """Refuse some tries to rename a folder, as Windows does while a file in it is open."""
    monkeypatch.setattr(destination, "_PAUSES", (0, 0))
    rename, refusals = Path.rename, {}

    def refusing(path, target):
        if refusals.get(path.name):
            refusals[path.name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refusing)
    return refusals


@pytest.mark.parametrize("name", [".DS_Store", "._index.html", "Thumbs.db", "Desktop.ini"])
def test_a_file_managers_own_file_is_not_a_users(tmp_path, name):
    (publish(tmp_path / "html", "old") / name).touch()
    publish(tmp_path / "html", "new")
    assert folders(tmp_path) == ["html"]


def test_a_site_that_cannot_be_moved_stays_and_the_new_one_is_beside_it(tmp_path, lock, capsys):
    old = publish(tmp_path / "html", "old")
    lock["html"] = 99
    new = publish(old, "new")
    assert folders(tmp_path) == ["html", "html-new-1"]
    assert [(site / "index.html").read_text(encoding="utf-8") for site in (old, new)] == [
        "old",
        "new",
    ]
    assert f"this build is in {new}" in capsys.readouterr().err


@pytest.mark.parametrize(("folder", "times"), [("html", 2), ("finished", 2), ("finished", 99)])
def test_a_scanner_in_either_folder_does_not_stop_the_change(tmp_path, lock, folder, times):
    publish(tmp_path / "html", "old")
    lock[folder] = times
    assert (publish(tmp_path / "html", "new") / "index.html").read_text(encoding="utf-8") == "new"
    assert folders(tmp_path) == ["html"]


def test_a_file_that_is_really_open_loses_no_build(tmp_path):
    old = publish(tmp_path / "html", "old")
    with (old / "index.html").open() as page:
        assert (publish(old, "new") / "index.html").read_text(encoding="utf-8") == "new"
        assert page.read() == "old"
