"""What a release offered keeps working. `released/` holds each one's surface and stored files."""

import json
import shutil

import pytest

import comove as cm
import surface
from comove._base.provenance import PROVENANCE
from comove.chapters import declared
from comove.datasets import registry
from comove.results import Policy, _files, following
from support import ROOT, monthly

FOLDER = ROOT / "tests" / "released"
RELEASED = json.loads((FOLDER / "0.2.0" / "surface.json").read_text(encoding="utf-8"))

# What CHANGELOG.md lists as removed.
REMOVED = {"comove.studies.your_data.Analysis": {"components", "loadings"}}


def test_every_name_takes_its_arguments_in_their_order_with_their_defaults():
    for name, was in RELEASED["names"].items():
        now = surface.arguments(surface.resolve(name))
        before = [each for each in was.get("arguments", []) if each not in REMOVED.get(name, ())]
        by_position = [each for each in before if not each.startswith("*")]
        assert now[: len(by_position)] == by_position, name
        assert set(before) <= set(now), name
        assert all("=" in each for each in set(now) - set(before)), f"{name} needs more"


def test_every_class_keeps_its_attributes_and_every_error_its_handlers():
    for name, was in RELEASED["names"].items():
        item = surface.resolve(name)
        kept = set(was.get("attributes", [])) - REMOVED.get(name, set())
        assert kept <= set(surface.attributes(item)), name
        assert set(was.get("bases", [])) <= set(surface.bases(item)), name


def test_every_command_keeps_its_flags():
    now = surface.commands()
    for command, words in RELEASED["commands"].items():
        assert set(words) <= set(now[command]), command


def test_every_chapter_takes_its_parameters(monkeypatch):
    monkeypatch.chdir(ROOT)
    cells = {
        chapter.name: cell.source
        for chapter in surface.chapters()
        for cell in chapter.notebook.cells
        if "parameters" in cell.metadata.get("tags", [])
    }
    for name, defaults in RELEASED["chapters"].items():
        parameters = declared(name, cells[name])
        for key, value in defaults.items():
            assert parameters[key].parse(str(value)) == value, (name, key)


def test_every_model_and_data_set_keeps_its_name():
    assert set(RELEASED["data sets"]) <= set(cm.datasets.catalogue().index)
    with pytest.raises(cm.InputError, match="choose from") as refusal:
        cm.forecast(monthly(30), model="?")
    offered = str(refusal.value).partition("choose from ")[2].rstrip(".").split(", ")
    assert set(RELEASED["models"]) <= set(offered)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_released_scorecard_opens_whole(release, tmp_path, monkeypatch):
    (results := tmp_path / "data" / "results").mkdir(parents=True)
    shutil.copy(FOLDER / release / "scorecard.json", results)
    monkeypatch.setattr(registry, "bundled_book", lambda: tmp_path)
    written = json.loads((FOLDER / release / "scorecard.json").read_text(encoding="utf-8"))
    opened = cm.studies.scorecard.stored()
    assert opened.claims.reset_index().to_dict("records") == written["claims"]
    assert (opened.versions, opened.checksums) == (written["versions"], written["checksums"])


def test_released_results_are_found_and_used(monkeypatch):
    monkeypatch.setattr(_files, "folder", lambda: FOLDER / "0.2.0")
    monkeypatch.setattr(PROVENANCE, "stored", set())
    monkeypatch.setattr(PROVENANCE, "computed", set())
    with following(Policy(strict=True)):
        rates = cm.studies.rejections.rates(32, 1, ratio=0.9, replications=1000, n_jobs=1)
    assert rates["DM rejects"] == pytest.approx((85 + 74) / 10)
    assert (PROVENANCE.stored, PROVENANCE.computed) == ({"false-alarms"}, set())
