import base64
import os
import shutil

import pandas as pd
import pytest
from bs4 import BeautifulSoup

import comove as cm
from comove.cli import main
from support import LAYOUTS, monthly

NAMES = [r"=$\no$ *a* | {glue:text}`step`", "<script>alert(1)</script> [b](c) &amp;"]


def test_the_page_is_whole_and_names_stay_text(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame({name: monthly(72, seed) for seed, name in enumerate(NAMES)})
    frame.iloc[30, 0] = -999
    markup = "&lt;" if os.name == "nt" else "<i>"  # Windows allows no angle bracket in a name.
    frame.to_csv(path := tmp_path / f"it's {{a}} $x$ {markup}.csv")
    assert main(["report", path.name, "--missing=-999", "--horizon", "3", "--jobs", "1"]) == 0
    target = tmp_path / capfd.readouterr().out.strip()
    assert sorted(tmp_path.iterdir()) == sorted([path, target])
    html = target.read_text(encoding="utf-8")
    page = BeautifulSoup(html, "html.parser")
    assert page.h1.text == f"Report on {path.name}"
    assert f"({path.name}) hold 2 series, over 72 months" in " ".join(page.text.split())
    assert not page.select("script, link, i, pre") and str(tmp_path) not in html
    assert [image["src"][:10] for image in page.select("img")] == ["data:image"] * 4
    assert all(link["href"].startswith(("#", "data:")) for link in page.select("a"))
    assert (len(page.select("h2")), len(page.select("table"))) == (7, 7)
    for table in page.select("table"):
        assert [cell.text for cell in table.select("td:first-child") if cell.text] == NAMES
    assert "Filled 2002-07" in page.text
    download = base64.b64decode(page.select("a[download]")[-1]["href"].split(",")[1]).decode()
    first = download.splitlines()[1].split(",")
    expected = cm.forecast(frame.iloc[:, 0].replace(-999, None).astype(float), 3)["forecast"][0]
    assert first[:2] == [f"'{NAMES[0]}", "2006-01"] and float(first[2]) == pytest.approx(expected)


def test_one_short_series_gets_a_page_with_reasons(tmp_path):
    out = tmp_path / "new" / "page.html"
    assert main(["report", str(LAYOUTS / "short.csv"), "--series", "food", "--out", str(out)]) == 0
    notes = BeautifulSoup(out.read_text(encoding="utf-8"), "html.parser").select(".notes")
    text = " ".join(note.text for note in notes)
    assert text.count("two or more series") == 2
    assert "a decomposition needs 24" in text and "A backtest needs 24" in text


def test_a_report_never_replaces_data(tmp_path, capsys):
    data = shutil.copy(LAYOUTS / "clean.csv", tmp_path / "a.csv")
    other = shutil.copy(data, tmp_path / "b.csv")
    for out in (data, other):
        assert main(["report", str(data), "--out", str(out)]) == 2
        assert "is no report" in capsys.readouterr().err
        assert out.read_bytes() == (LAYOUTS / "clean.csv").read_bytes()


def test_a_chapter_runs_on_a_file(tmp_path, capfd):
    pd.DataFrame({name: monthly(96, i) for i, name in enumerate(NAMES)}).to_csv(tmp_path / "a.csv")
    assert main(["run", "mssa", "-p", "dataset", f"{tmp_path}/a.csv", "--out", str(tmp_path)]) == 0
    html = (tmp_path / "run/mssa/notebooks/mssa.html").read_text(encoding="utf-8")
    page = BeautifulSoup(html, "html.parser").article
    said = page.select_one(".provenance").text
    assert all(text in said for text in [*NAMES, "the file a.csv"])
    assert not page.select("script, .stand-in")
