"""Pack the library that is running, with one edition of the book, as the site's own wheel.

A build backend would need the repository, and a site is also built from an installed package.
"""

import base64
import csv
import hashlib
import io
import zipfile
from collections.abc import Iterator, Mapping
from importlib.metadata import distribution
from pathlib import Path

from comove import __version__
from comove._base.paths import PACKAGE, bundled_book
from comove.publish.export.student import without_solutions
from comove.publish.sources import FILES, Book, read_text

WHEEL = f"comove-{__version__}-py3-none-any.whl"
#: The folder of the wheel's book that holds the chapters as plain notebooks.
NOTEBOOKS = "lab"
_INFO = f"comove-{__version__}.dist-info"
_ABOUT = "Wheel-Version: 1.0\nGenerator: comove\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_FROM_THE_INSTALLATION = (
    "METADATA", "entry_points.txt", "licenses/LICENSE", "licenses/LICENSE-TEXT",
)  # fmt: skip
_DATA = ("catalogue.toml", "published", "results", "stand-in")
_READABLE_FILE = 0o100644 << 16


def write_wheel(folder: Path, book: Book, notebooks: Mapping[str, str], student: bool) -> None:
    """Write the wheel. The files of `book` overlay the bundled book, which some commands need."""
    files = {f"comove/{name}": path.read_bytes() for name, path in _library()}
    # Only this book's slides and labs: the bundled ones may use labels that its chapters lack.
    course = [each for path in book.course() for each in _files(path, book.root)]
    for name, path in [*_data(), *_sources(Book(bundled_book())), *_sources(book), *course]:
        is_cut = student and path.suffix == ".md"
        content = without_solutions(read_text(path), name).encode() if is_cut else path.read_bytes()
        files[f"comove/_book/{name}"] = content
    for name, text in notebooks.items():
        files[f"comove/_book/{NOTEBOOKS}/{name}.ipynb"] = text.encode()
    installation = distribution("comove")
    for name in _FROM_THE_INSTALLATION:
        if metadata := installation.read_text(name):
            files[f"{_INFO}/{name}"] = metadata.encode()
    files[f"{_INFO}/WHEEL"] = _ABOUT.encode()
    files[f"{_INFO}/RECORD"] = _record(files)
    with zipfile.ZipFile(folder / WHEEL, "w") as archive:
        for name, content in files.items():
            # It has a fixed date, so two builds give the same bytes.
            member = zipfile.ZipInfo(name)
            member.external_attr = _READABLE_FILE
            archive.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=1)


def installed_files() -> Iterator[tuple[str, Path]]:
    """Yield each file of the running library and of its data."""
    yield from _library()
    yield from _data()


def _library() -> Iterator[tuple[str, Path]]:
    return (each for each in _files(PACKAGE, PACKAGE) if not each[0].startswith("_book/"))


def _data() -> Iterator[tuple[str, Path]]:
    for name in _DATA:
        yield from _files(bundled_book() / "data" / name, bundled_book())


def _sources(book: Book) -> Iterator[tuple[str, Path]]:
    """Yield what the site shows. A draft or an exam that the contents do not list stays out."""
    listed = [*FILES, *book.pages(), *(book.settings("_config.yml").get("bibtex_bibfiles") or [])]
    for name in [*listed, "book/_static"]:
        yield from _files(book.root / name, book.root)


def _files(place: Path, root: Path) -> Iterator[tuple[str, Path]]:
    """Yield a file, or those in a folder, each with its name from `root`."""
    for path in [place, *sorted(place.rglob("*"))]:
        parts = path.relative_to(root).parts
        is_hidden = any(part.startswith(".") or part == "__pycache__" for part in parts)
        if path.is_file() and not is_hidden:
            yield "/".join(parts), path


def _record(files: Mapping[str, bytes]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
        writer.writerow([name, f"sha256={digest.decode()}", len(content)])
    writer.writerow([f"{_INFO}/RECORD", "", ""])
    return text.getvalue().encode()
