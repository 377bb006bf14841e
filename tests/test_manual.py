"""The examples in the README and the reference pages, and the commands that chapters suggest."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from comove.cli import _parser, main
from comove.publish.execute.chapter import Chapter
from comove.publish.myst import blocks
from comove.publish.sources import Book
from support import ROOT, monthly

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("book/**/*.md"))]
CHAPTERS = Book(ROOT).chapters()
TEXTS = {path: path.read_text(encoding="utf-8") for path in [*PAGES, *CHAPTERS.values()]}


def fenced(path, language):
    return [b.body for b in blocks(TEXTS[path]) if b.kind == "code" and b.name == language]


def commands():
    """Return the examples and the synopses of ``comove``, each as one line."""
    found = []
    for path, text in TEXTS.items():
        lines = re.sub(r"\n +", " ", "".join(fenced(path, "console"))).splitlines()
        found += [line[2:] for line in lines if line.startswith("$ comove ")]
        found += [" ".join(x.split()) for x in re.findall(r"`(comove run \w+\s[^`]+)`", text)]
    synopses = {line for line in found if re.search(r" \[|\b(DIR|FILE)\b", line)}
    return sorted(set(found) - synopses), sorted(synopses)


EXAMPLES, SYNOPSES = commands()


@pytest.fixture(autouse=True)
def desk(tmp_path, tmp_path_factory, monkeypatch):
    """A folder with the files that the examples name. They share a cache, as a reader's would."""
    monkeypatch.setenv("COMOVE_CACHE", str(tmp_path_factory.getbasetemp() / "manual-cache"))
    monkeypatch.chdir(tmp_path)
    frame = pd.concat([monthly(60, k, name=x) for k, x in enumerate(["DE", "FR"])], axis=1)
    for name in ("sales.xlsx", "export.xlsx"):
        frame.set_axis(frame.index.astype(str)).to_excel(name, sheet_name="Monthly")


@pytest.mark.parametrize("path", [p for p in PAGES if fenced(p, "python")], ids=lambda p: p.name)
def test_the_python_examples_run(path, real_data):
    names = {}
    for code in fenced(path, "python"):
        exec(code, names)
    assert "cm" in names


@pytest.mark.parametrize("line", EXAMPLES)
def test_a_command_runs_or_at_least_is_understood(line, real_data, capfd):
    words = shlex.split(line.partition(" > ")[0], comments=True)[1:]
    options = _parser().parse_args(words)
    if words[0] == "run":
        chapter = Chapter.read(*Book(ROOT).chapter(words[1]), None, options.parameters)
        changes = [k for k, value in chapter.given.items() if value != chapter.defaults[k]]
        assert changes or options.sweep, "the example changes nothing"
    elif words[0] not in ("build", "lab") and "eurostat" not in words:
        status, (out, err) = main(words), capfd.readouterr()
        assert status == 0, err
        assert words[0] not in ("report", "init") or Path(out.strip()).exists()


@pytest.mark.parametrize("line", SYNOPSES)
def test_a_synopsis_lists_the_commands_own_options(line, capfd):
    with pytest.raises(SystemExit):
        main([*re.match(r"comove ([a-z ]+)", line)[1].split(), "--help"])
    own = capfd.readouterr().out.partition("\nreading, when")[0].partition("\noptions:")[2]
    flags = r"(?<![\w-])--?[a-z][a-z-]*"
    assert set(re.findall(flags, line)) == set(re.findall(flags, own)) - {"-h", "--help"}
