"""Where a book is published, and so what its buttons open and its notebooks install."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from comove._base.errors import InputError
from comove.publish.export.wheel import WHEEL
from comove.publish.sources import with_sphinx_options

_SITE = re.compile(r"https?://[\w.:-]+(/[\w.~%-]+)*/?")
_REPOSITORY = re.compile(r"https://[\w.:-]+(/[\w.-]+){2,}/?")
_GITHUB_FOLDER = re.compile(r"https://github\.com/([\w.-]+/[\w.-]+)/tree((?:/[\w.-]+)+)/?")
_GITHUB = "https://github.com/"
_BINDER = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}
_LAUNCH_GROUP = "launch-buttons"


@dataclass(frozen=True)
class Addresses:
    """One edition's addresses, each of which may be empty.

    Colab opens notebooks only from GitHub, and the repository holds only Markdown. So `notebooks`
    is a folder on GitHub with this edition's notebooks and wheel.
    """

    site: str
    repository: str
    branch: str
    notebooks: str
    student: bool

    @classmethod
    def read(cls, config: Mapping[str, Any], student: bool) -> "Addresses":
        """Take each address from its variable, or else from the book's settings."""
        page = config.get("html") or {}
        source = config.get("repository") or {}
        site = _address("site", "COMOVE_BASEURL", page.get("baseurl"), _SITE, "https://HOST/PATH")
        repository = _address(
            "repository", "COMOVE_REPOSITORY", source.get("url"), _REPOSITORY,
            "https://HOST/OWNER/NAME",
        ).removesuffix(".git")  # fmt: skip
        own_branch = "student-notebooks" if student else "notebooks"
        usual = f"{repository}/tree/{own_branch}" if repository.startswith(_GITHUB) else ""
        form = f"{_GITHUB}OWNER/NAME/tree/BRANCH"
        notebooks = _address("notebooks' folder", "COMOVE_NOTEBOOKS", usual, _GITHUB_FOLDER, form)
        return cls(site, repository, str(source.get("branch") or "main"), notebooks, student)

    @property
    def package(self) -> str:
        """What pip installs the library from, or nothing."""
        if self.site:
            return f"{self.site}/{WHEEL}"
        if self.student:  # The repository's own copy has the solutions.
            return f"{self._in_notebooks(_GITHUB, 'raw')}/{WHEEL}" if self.notebooks else ""
        if self.repository.startswith(_GITHUB):
            return f"{self.repository}/archive/{self.branch}.zip"
        return f"git+{self.repository}@{self.branch}" if self.repository else ""

    @property
    def colab(self) -> str:
        """The address on Colab of the folder of notebooks, or nothing."""
        if not self.notebooks:
            return ""
        return self._in_notebooks("https://colab.research.google.com/github/", "blob")

    def with_buttons(self, config: dict[str, Any]) -> dict[str, Any]:
        """Return the book's settings with buttons for Colab, Binder and the repository."""
        launch = dict(config.get("launch_buttons") or {})
        page = dict(config.get("html") or {})
        repository = dict(config.get("repository") or {})
        if self.student:  # The repository holds the solutions.
            hosts = ["binderhub_url", "jupyterhub_url", "colab_url", "deepnote_url"]
            launch |= dict.fromkeys(hosts, "")
            page |= dict.fromkeys(["use_repository_button", "use_edit_page_button"], False)
        elif self.repository:
            launch = _BINDER | launch
            page = {"use_repository_button": True} | page
            repository |= {"url": self.repository, "branch": self.branch}
        config = config | {"launch_buttons": launch, "html": page, "repository": repository}
        return with_sphinx_options(config, comove_colab_folder=self.colab)

    def _in_notebooks(self, host: str, view: str) -> str:
        """Return the notebooks' address on another host, with `view` in the place of "tree"."""
        return _GITHUB_FOLDER.sub(rf"{host}\1/{view}\2", self.notebooks)


def _address(what: str, variable: str, otherwise: object, valid: re.Pattern[str], form: str) -> str:
    address = str(os.environ.get(variable) or otherwise or "")
    if address and not valid.fullmatch(address):
        raise InputError(f"The {what} is {address!r}: give it as {form}, in {variable}.")
    return address.rstrip("/")


def add_colab_button(app: Any, page: str, _: str, context: dict[str, Any], __: object) -> None:
    """Replace the theme's button, which would open a chapter's Markdown and not its notebook."""
    folder = app.config.comove_colab_folder
    if not folder or not page.startswith("notebooks/"):
        return
    groups = context["header_buttons"]
    if not any(group.get("label") == _LAUNCH_GROUP for group in groups):
        launch = {"type": "group", "tooltip": "Run this chapter", "icon": "fas fa-rocket"}
        groups.insert(0, launch | {"label": _LAUNCH_GROUP, "buttons": []})
    (buttons,) = (group["buttons"] for group in groups if group.get("label") == _LAUNCH_GROUP)
    buttons[:] = [button for button in buttons if button["text"] != "Colab"]
    buttons.append(
        {
            "type": "link",
            "text": "Colab",
            "tooltip": "Launch on Colab",
            "icon": "_static/images/logo_colab.png",
            "url": f"{folder}/{page.removeprefix('notebooks/')}.ipynb",
        }
    )
