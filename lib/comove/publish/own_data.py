"""Point a chapter's other parameters at a user's file, when their defaults suit only the book's."""

from dataclasses import replace

from comove.datasets import is_path
from comove.io import read_file
from comove.publish.chapter import Chapter

# For each parameter that can name a file, those that follow it, and what they become.
_FOLLOWERS = {
    "dataset": {
        "series": "next series",
        "target": "next series",
        "example": "next series",
        "partner": "next series",
        "start": "first period",
        "end": "last period",
        "temperature_end": "last period",
        "window": "shorter window",
    },
    "stock_dataset": {"stock_end": "last period"},
}


def fit_to_files(chapter: Chapter, given: set[str]) -> Chapter:
    """Give each follower that is not among the names `given` a value from the file.

    A window is shortened to whole years within a third of the file, but not below two years.
    """
    changed = dict(chapter.changed)
    for name, followers in _FOLLOWERS.items():
        # With no default data set the file joins the book's, and `end` belongs to those.
        kept = given | ({"end"} if chapter.defaults.get(name) is None else set())
        free = [key for key in followers if key not in kept and _can_follow(chapter, key)]
        if not free or not is_path(changed.get(name)):
            continue
        frame = read_file(changed[name]).frame
        named = [changed.get(key) for key in followers if key in given]
        names = [column for column in frame.columns if column not in named] or list(frame.columns)
        for key in free:
            if followers[key] == "next series":
                changed[key] = names.pop(0) if names[1:] else names[0]
            elif followers[key] == "shorter window":
                if (window := 12 * max(len(frame.dropna()) // 36, 2)) < chapter.defaults[key]:
                    changed[key] = window
            else:
                changed[key] = str(frame.index[0 if followers[key] == "first period" else -1])
    return replace(chapter, changed=changed)


def _can_follow(chapter: Chapter, key: str) -> bool:
    return isinstance(chapter.defaults.get(key), int if key == "window" else str)
