"""Text that depends on the run. It is a cell's output, so Jupyter and papermill keep it true."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from IPython.core.getipython import get_ipython

from comove._base.arguments import one_of
from comove._base.markup import markdown_text

#: The cell magics whose body is text. A build reads such a cell as Markdown.
TEXT_MAGICS = ("text", "caption", "finding")
#: A finding's title, unless it has one of its own.
FINDING_TITLE = "The book's own result"

#: For each condition on a text, the attribute of the run that decides it, and the value it needs.
CONDITIONS = {
    "book-data": ("on_file", False),
    "file-data": ("on_file", True),
    "own-run": ("is_own", True),
    "re-run": ("is_own", False),
}

_ROLE = re.compile(r"\{glue:text\}`([^`:]+)[^`]*`")


def applies(condition: str | None, run: Mapping[str, Any]) -> bool:
    """Say if a run, given by its `on_file` and `is_own`, meets a condition."""
    if not condition:
        return True
    attribute, wanted = CONDITIONS[one_of("condition", condition, CONDITIONS)]
    return bool(run[attribute] == wanted)


def glued_names(text: str) -> set[str]:
    """Return the names of the values that a text shows."""
    return set(_ROLE.findall(text))


def filled(text: str, values: Mapping[str, str]) -> str:
    """Replace each ``glue:text`` role by its value."""
    return _ROLE.sub(lambda role: markdown_text(values.get(role[1], "(not yet computed)")), text)


def quoted(title: str, body: str) -> str:
    """Return a box, as far as plain Markdown has one."""
    return "\n".join(f"> {line}".rstrip() for line in f"**{title}**\n\n{body}".splitlines())


def register_magics(say: Callable[..., None]) -> None:
    """Define ``%%text [CONDITION]``, ``%%caption [CONDITION]`` and ``%%finding NAME [TITLE]``."""

    def text(line: str, body: str) -> None:
        say(body, *line.split())

    def caption(line: str, body: str) -> None:
        say(f"**Figure.** {body.strip()}", *line.split())

    def finding(line: str, body: str) -> None:
        title = line.strip().partition(" ")[2]
        say(quoted(title or FINDING_TITLE, body.strip()), "own-run")

    shell: Any = get_ipython()
    for magic in (text, caption, finding) if shell else ():
        shell.register_magic_function(magic, "cell")
