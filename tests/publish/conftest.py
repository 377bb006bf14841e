import shutil
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from comove.cli import main
from comove.publish import site
from support import ROOT

HEADER = "---\nkernelspec: {name: python3, display_name: Python 3, language: python}\n---\n\n"
PARAMETERS = 'profile = "quick"\nsize = 3  # size = how many\nlabel = "plain"'


class SmallBook:
    """A book with the real settings and one chapter, in the current folder."""

    def __init__(self, root, capfd):
        self.root, self._capfd = root, capfd
        (root / "notebooks").mkdir(parents=True)
        shutil.copytree(ROOT / "book" / "_static", root / "book" / "_static")
        for name in ("_config.yml", "book/references.bib", "book/bibliography.md"):
            shutil.copy(ROOT / name, root / name)
        (root / "book" / "front.md").write_text("# Front\n")
        (root / "_toc.yml").write_text(
            "format: jb-book\nroot: book/front\n"
            "chapters:\n- file: notebooks/sums\n- file: book/bibliography\n"
        )
        self.write("print('total', size * 7, profile)")

    def write(self, *cells, prose="", parameters=PARAMETERS):
        fenced = [f"```{{code-cell}}\n{cell}\n```\n" for cell in cells]
        first = f"```{{code-cell}}\n:tags: [parameters]\n\n{parameters}\n```\n"
        text = "\n".join([f"{HEADER}# Sums\n", first, *fenced, prose])
        (self.root / "notebooks" / "sums.md").write_text(text)

    def command(self, *arguments):
        """Return the exit status, standard output and standard error."""
        return main(arguments), *self._capfd.readouterr()


def use_renderer(monkeypatch, render):
    monkeypatch.setattr(site, "Renderer", lambda _: nullcontext(SimpleNamespace(render=render)))
    monkeypatch.setattr(site, "render", render)


@pytest.fixture
def book(tmp_path, monkeypatch, capfd):
    small = SmallBook(tmp_path / "my {book} é", capfd)
    monkeypatch.chdir(small.root)
    # A build starts Sphinx early, which is wasted in the many tests whose builds stop before it.
    use_renderer(monkeypatch, site.render)
    return small


@pytest.fixture
def no_renderer(book, monkeypatch):
    """Leave Sphinx out, so that the staged sources become the site, with an empty page each."""

    def render(stage):
        for notebook in stage.glob("notebooks/*.ipynb"):
            notebook.with_suffix(".html").touch()
        return stage

    use_renderer(monkeypatch, render)
