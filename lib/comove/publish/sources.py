"""Find, read and copy the book's sources."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove._base.paths import bundled_book

FILES = ("_config.yml", "_toc.yml")
FOLDERS = ("book", "notebooks")

# An .ipynb file is Jupytext's working copy of a Markdown source.
_NOT_SOURCES = shutil.ignore_patterns("*.ipynb", ".*", "__pycache__")


@dataclass(frozen=True)
class Book:
    """A folder with the book's sources."""

    root: Path

    @classmethod
    def find(cls) -> "Book":
        """Return the book in or above the current folder, or else the one in the package."""
        here = Path.cwd()
        for folder in (here, *here.parents):
            if (folder / "_toc.yml").is_file() and (folder / "notebooks").is_dir():
                return cls(folder)
        return cls(bundled_book())

    def settings(self, name: str) -> dict[str, Any]:
        """Read one of the book's YAML files."""
        path = self.root / name
        try:
            content = yaml.safe_load(read_text(path))
        except yaml.YAMLError as error:
            raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
        if not isinstance(content, dict):
            raise InputError(f"{path} holds no settings: compare it with one from comove init.")
        return content

    def pages(self) -> list[str]:
        """Return the Markdown files in the table of contents, in order, from the book's folder."""
        entries = _listed(self.settings("_toc.yml"), self.root)
        pages = [PurePosixPath(each.removesuffix(".md").removesuffix(".ipynb")) for each in entries]
        return [f"{page}.md" for page in pages if ".." not in page.parts and not page.is_absolute()]

    def chapters(self) -> dict[str, Path]:
        """Return the notebooks in the table of contents, in order, by name."""
        return {
            page.removeprefix("notebooks/").removesuffix(".md"): self.root / page
            for page in self.pages()
            if page.startswith("notebooks/")
        }

    def chapter(self, name: str) -> tuple[str, Path]:
        """Return the name and file of a chapter, which need not be in the table of contents."""
        folder = self.root / "notebooks"
        known = self.chapters() | {path.stem: path for path in sorted(folder.glob("*.md"))}
        name = name.removeprefix("notebooks/").removesuffix(".md")
        return name, known[one_of("chapter", name, known)]

    def course(self, kind: str = "*") -> list[Path]:
        """Return the files of the "slides", of each "lab", or of both."""
        kinds = ("slides", "lab") if kind == "*" else (kind,)
        found = (path for each in kinds for path in self.root.glob(f"book/course/*-{each}.md"))
        pages = {self.root / page for page in self.pages()}
        return sorted(path for path in found if path not in pages and path.name[0] != ".")

    def copy_to(self, folder: Path) -> None:
        """Copy the sources into a folder, which must not hold any of them yet."""
        taken = [name for name in (*FILES, *FOLDERS) if (folder / name).exists()]
        if taken:
            raise InputError(f"{folder} already holds {', '.join(taken)}: choose a new folder.")
        self.check_outside(folder)
        folder.mkdir(parents=True, exist_ok=True)
        for name in FILES:
            shutil.copyfile(self.root / name, folder / name)
        for name in FOLDERS:
            if (self.root / name).is_dir():
                # Without permissions, so that copies of a read-only installation can be edited.
                shutil.copytree(
                    self.root / name,
                    folder / name,
                    ignore=_NOT_SOURCES,
                    copy_function=shutil.copyfile,
                )
                for part in (folder / name, *(folder / name).rglob("*/")):
                    part.chmod(part.stat().st_mode | 0o200)

    def check_outside(self, folder: Path) -> None:
        """Refuse a destination among the sources, which would be copied into itself."""
        for name in FOLDERS:
            if folder.resolve().is_relative_to((self.root / name).resolve()):
                raise InputError(f"{folder} is inside the book's {name}/: choose another folder.")


def read_text(path: Path) -> str:
    """Read a source file, as editors on any system save it."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        raise InputError(f"{path} is missing: restore it, or correct _toc.yml.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text: save it again as UTF-8.") from None


def with_sphinx_options(config: dict[str, Any], **options: object) -> dict[str, Any]:
    """Return the settings of `_config.yml` with further options for Sphinx."""
    sphinx = config.get("sphinx") or {}
    return config | {"sphinx": sphinx | {"config": (sphinx.get("config") or {}) | options}}


def _listed(node: object, root: Path) -> Iterator[str]:
    if isinstance(node, list):
        for item in node:
            yield from _listed(item, root)
    elif isinstance(node, dict):
        for key, value in node.items():
            if key in ("root", "file"):
                yield str(value)
            elif key == "glob":
                matches = sorted(root.glob(f"{str(value).removesuffix('.md')}.md"))
                yield from (path.relative_to(root).as_posix() for path in matches)
            else:
                yield from _listed(value, root)
