"""Carry each figure's layout for a phone from a chapter's kernel to its page."""

import base64
import hashlib
import json
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

from IPython.core.formatters import BaseFormatter

#: The key, in an output's metadata, of its picture for a phone.
NARROW = "comove_narrow"
#: For the cell that runs before a chapter.
LISTEN = f"\nimport {__name__} as _phone_figures\n_phone_figures.listen(get_ipython())"

_IMAGE = re.compile(r'<img [^>]*src="([./]*_images/)([\w-]+\.png)"[^>]*>')


def listen(shell: Any) -> None:
    """Make a kernel send the second picture with each figure."""
    shell.display_formatter.formatters[NARROW] = _NarrowFormatter()


class _NarrowFormatter(BaseFormatter):
    """Puts the narrow picture in the output's metadata, since Sphinx knows no such MIME type."""

    def __call__(self, shown: object) -> tuple[None, dict[str, str]] | None:
        if type(shown).__module__ != "matplotlib.figure":
            return None
        from comove.plots import narrow_picture

        # A chapter may draw anything. If that cannot be copied, a phone shows the wide picture.
        with suppress(Exception):
            if picture := narrow_picture(cast(Any, shown)):
                return None, {"png": base64.b64encode(picture).decode()}
        return None


@cache
def _write_pictures(sources: Path, images: Path) -> dict[str, str]:
    """Write the staged chapters' narrow pictures, and return their names by those of the wide ones.

    MyST-NB names a picture by its SHA-256, and `_figures` has another copy under its label.
    """
    names = {}
    images.mkdir(parents=True, exist_ok=True)
    for path in sources.glob("notebooks/*.ipynb"):
        for cell in json.loads(path.read_bytes())["cells"]:
            label = cell["metadata"].get("mystnb", {}).get("figure", {}).get("name")
            for output in cell.get("outputs", []):
                if narrow := output.get("metadata", {}).get(NARROW):
                    wide = base64.b64decode("".join(output["data"]["image/png"]))
                    checksum = hashlib.sha256(wide).hexdigest()
                    name = names[f"{checksum}.png"] = f"{checksum}-narrow.png"
                    names[f"{label}.png"] = name
                    (images / name).write_bytes(base64.b64decode(narrow["png"]))
    return names


def with_narrow_version(image: str, address: str) -> str:
    """Return an image's HTML, with the address of the picture that a phone shows instead."""
    source = f'<source media="screen and (max-width: 600px)" srcset="{address}">'
    return f"<picture>{source}{image}</picture>"


def offer_pictures(app: Any, _: str, __: str, context: dict[str, Any], ___: object) -> None:
    """Let the browser choose, for each image of a page that has a narrow version."""
    names = _write_pictures(Path(app.srcdir), Path(app.outdir, "_images"))

    def choice(image: re.Match[str]) -> str:
        if image[2] not in names:
            return image[0]
        return with_narrow_version(image[0], image[1] + names[image[2]])

    if "body" in context:
        context["body"] = _IMAGE.sub(choice, context["body"])
