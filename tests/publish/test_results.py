import pandas as pd
import pytest

from comove.publish import site
from comove.studies import scorecard
from comove.studies.scorecard import _stored


@pytest.mark.parametrize(
    ("profile", "on_stand_in", "is_checkout", "stores"),
    [
        ("paper", False, True, True),
        ("quick", False, True, False),
        ("paper", True, True, False),
        ("paper", False, False, False),
    ],
)
def test_only_a_full_build_of_a_checkout_on_real_data_stores_its_scorecard(
    book, monkeypatch, profile, on_stand_in, is_checkout, stores
):
    (book.root / "notebooks" / "sums.md").rename(book.root / "notebooks" / "scorecard.md")
    contents = book.root / "_toc.yml"
    contents.write_text(contents.read_text().replace("sums", "scorecard"))
    (book.root / "data").mkdir()
    if is_checkout:
        (book.root / "data" / "catalogue.toml").touch()
    used = {"stocks": on_stand_in}
    monkeypatch.setattr(site, "execute", lambda chapter, *_: (chapter.notebook, used))
    monkeypatch.setattr(site, "render", lambda stage: stage)
    monkeypatch.setattr(
        scorecard,
        "run",
        lambda name, _: pd.DataFrame({"key": ["a"], "ours": name}).set_index("key"),
    )
    assert book.command("build", "--profile", profile)[0] == 0
    path = book.root / "data" / "results" / "scorecard.json"
    assert path.exists() == stores
    if stores:
        assert _stored.read(path).claims["ours"].tolist() == ["paper"]
