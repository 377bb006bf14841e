import base64
import os
import re
import shutil
import subprocess
import sys
import tempfile

import pandas as pd
import pytest
from bs4 import BeautifulSoup

import comove as cm
from comove.cli import main
from comove.publish.execute.kernels import scratch_folder
from support import LAYOUTS, monthly

NAMES = [r"=$\no$ *a* | {glue:text}`step`", "<script>alert(1)</script> [b](c) &amp;"]
SCRIPTS = "销售 売り上げ 매출 बिक्री ยอดขาย"


def test_the_page_answers_first_and_names_stay_text(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    names = [*NAMES, SCRIPTS]
    frame = pd.DataFrame({name: monthly(70, seed) for seed, name in enumerate(names)})
    frame.iloc[30, 0] = -999
    markup = "&lt;" if os.name == "nt" else "<i>"  # Windows allows no angle bracket in a name.
    frame.to_csv(path := tmp_path / f"it's {{a}} $x$ {markup}.csv", encoding="utf-8")
    options = ["--missing=-999", "--horizon", "3", "--event", "2005-02", "--jobs", "1"]
    assert main(["report", path.name, *options]) == 0
    out, err = capfd.readouterr()
    target = tmp_path / out.strip()
    assert sorted(tmp_path.iterdir()) == sorted([path, target]) and "Glyph" not in err
    html = target.read_text(encoding="utf-8")
    page = BeautifulSoup(html, "html.parser")
    assert page.h1.text == f"Report on {path.name}"
    assert f"({path.name}) hold 3 series, over 70 months" in " ".join(page.text.split())
    assert not page.select("script, link, i, pre") and str(tmp_path) not in html
    assert {image["src"][:10] for image in page.select("img")} == {"data:image"}
    assert all(link["href"].startswith(("#", "data:")) for link in page.select("a"))
    for table in page.select("table"):
        assert [cell.text for cell in table.select("td:first-child") if cell.text] == names
    assert not re.search(r"(?i)countr|industr|\bnan\b|admonition", page.body.text)

    answers = page.figure.select(".worded")
    assert page.figure.find_previous("h2") is page.h2
    assert [(card.bdi.text, len(card.select("img"))) for card in answers] == [(n, 1) for n in names]
    assert [line.text.partition(":")[0] for line in answers[2].select(".answer")] == [
        "Next month, November 2005",
        "This quarter, 2005 Q4",
        "Next quarter, 2006 Q1",
        "This year, 2005",
        "Next year, 2006",
    ]
    assert "Of its 12 months, 10 are known" in answers[2].text
    assert "Filled 2002-07" in answers[0].select_one(".caution").text
    assert "2005-02" in answers[0].details.text
    link = page.select_one('a[download="yours-fc.csv"]')
    first = base64.b64decode(link["href"].split(",")[1]).decode().splitlines()[1].split(",")
    y = frame.iloc[:, 0].replace(-999, None).astype(float)
    expected = cm.forecast(y, 3, events=["2005-02"])["forecast"][0]
    assert first[:2] == [f"'{NAMES[0]}", "2005-11"] and float(first[2]) == pytest.approx(expected)


def test_one_short_series_gets_a_page_with_reasons(tmp_path):
    out = tmp_path / "new" / "page.html"
    assert main(["report", str(LAYOUTS / "short.csv"), "--series", "food", "--out", str(out)]) == 0
    page = BeautifulSoup(out.read_text(encoding="utf-8"), "html.parser")
    text = " ".join(note.text for note in page.select(".notes"))
    assert "two or more series" in text and "three or more series" in text
    for reason in ("an adjustment needs 36", "a decomposition needs 24", "A backtest needs 24"):
        assert reason in text
    assert page.select(".answer") and "Next year" not in page.text


def test_a_killed_commands_folder_is_cleared_and_a_living_ones_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    code = (
        "import os, sys, tempfile; from comove.publish.execute.kernels import scratch_folder\n"
        "tempfile.tempdir = sys.argv[1]\n"
        "with scratch_folder(): os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True)
    assert len(list(tmp_path.iterdir())) == 1
    with scratch_folder() as first, scratch_folder() as second:
        assert set(tmp_path.iterdir()) == {first, second}
    assert not list(tmp_path.iterdir())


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
