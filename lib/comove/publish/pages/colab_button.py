"""A Sphinx extension that gives each chapter a Colab button.

The theme's own button would open the chapter's source in the repository, which is no notebook.
"""

from typing import Any

_CHAPTERS = "notebooks/"
_GROUP = "launch-buttons"
_AFTER_THE_THEME = 600


def setup(app: Any) -> dict[str, bool]:
    app.add_config_value("colab_folder", "", "html")
    app.connect("html-page-context", _add_button, priority=_AFTER_THE_THEME)
    return {"parallel_read_safe": True}


def _add_button(app: Any, page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    if not page.startswith(_CHAPTERS):
        return
    groups = context["header_buttons"]
    if not any(group.get("label") == _GROUP for group in groups):
        launch = {"type": "group", "tooltip": "Run this chapter", "icon": "fas fa-rocket"}
        groups.insert(0, launch | {"label": _GROUP, "buttons": []})
    (buttons,) = (group["buttons"] for group in groups if group.get("label") == _GROUP)
    buttons[:] = [button for button in buttons if button["text"] != "Colab"]
    buttons.append(
        {
            "type": "link",
            "text": "Colab",
            "tooltip": "Launch on Colab",
            "icon": "_static/images/logo_colab.png",
            "url": f"{app.config.colab_folder}/{page.removeprefix(_CHAPTERS)}.ipynb",
        }
    )
