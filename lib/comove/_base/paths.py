"""Where the book's files and the cache are, and how a user's result is written."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parents[1]


def bundled_book() -> Path:
    """Return the folder with the book's sources: inside a wheel, or the root of a checkout."""
    shipped = PACKAGE / "_book"
    return shipped if shipped.is_dir() else PACKAGE.parents[1]


def cache_folder() -> Path:
    """Return the folder for downloads and slow results, which may not exist yet."""
    chosen = os.environ.get("COMOVE_CACHE")
    return Path(chosen).expanduser().resolve() if chosen else platformdirs.user_cache_path("comove")


def write_whole(target: Path, content: bytes) -> None:
    """Write atomically, through a temporary file beside `target` that the next call reuses."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".comove-{target.name}.part")
    try:
        draft.unlink(missing_ok=True)
        with draft.open("xb") as file:
            file.write(content)
        draft.replace(target)
    except OSError as error:  # The user knows the target, and not the draft.
        raise OSError(error.errno, error.strerror, str(target)) from None
    finally:
        draft.unlink(missing_ok=True)
