"""How a site tells its readers to install the library: a notebook's first cell, and "Get it"."""

import inspect
import re
from importlib.metadata import requires

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from comove.publish.export import first_cell
from comove.publish.export.wheel import WHEEL
from comove.publish.pages.addresses import Addresses

# What only builds the book, and the kernel itself, which a notebook already has.
_BOOK_TOOLS = re.compile(
    r"ipykernel|ipython|jupyter-|jupytext|myst-|nbclient|nbformat|numpydoc|papermill|pybtex|sphinx"
)
_TITLE = "# @title Install comove, if it is missing"  # Colab folds a cell under such a line.
_AFTERWARDS = (
    "On Windows, use the Command Prompt. The book's `comove` commands then work in JupyterLab's "
    "terminal, and in any other once you have repeated the second line there."
)
_SYSTEMS = {
    "macOS": ("python3", ". comove-env/bin/activate"),
    "Windows": ("py", "comove-env\\Scripts\\activate"),
    "Linux": ("python3", ". comove-env/bin/activate"),
}


def install_cell(addresses: Addresses) -> NotebookNode:
    """Return the folded cell with which a downloaded notebook begins."""
    needs = [
        need
        for need in requires("comove") or []
        if "extra ==" not in need and not _BOOK_TOOLS.match(need)
    ]
    _, _, code = inspect.getsource(first_cell).partition("\n\n")  # Without its docstring.
    listed = "".join(f"    {need!r},\n" for need in needs)
    call = f"install_comove({addresses.package!r}, {WHEEL!r}, needs=[\n{listed}])"
    cell = new_code_cell(f"{_TITLE}\n{code}\n\n{call}")
    cell.metadata |= {"cellView": "form", "jupyter": {"source_hidden": True}, "tags": ["install"]}
    return cell


def get_it_page(addresses: Addresses) -> str:
    """Return Markdown for the front page to include, with a tab for each system."""
    link = f'<a href="../{WHEEL}" download>this site’s package</a>'
    if addresses.site:
        first = f"With Python 3.11 or later, four commands install {link} and open the chapters."
        package = f"comove[lab] @ {addresses.package}"
    else:
        first = f"Download {link}. Then, in its folder and with Python 3.11 or later:"
        package = f"./{WHEEL}[lab]"
    tabs = [
        f":::{{tab-item}} {system}\n```text\n{python} -m venv comove-env\n"
        f'{activate}\npip install "{package}"\ncomove lab\n```\n:::\n'
        for system, (python, activate) in _SYSTEMS.items()
    ]
    if addresses.colab:
        browser = "The rocket at the top of a chapter opens it on Colab. Choose *Run all*."
    else:
        browser = "Download a chapter with the button at its top, and upload it to Colab"
        browser += "." if addresses.package else ", with the package beside it."
        browser += " Choose *Run all*."
    tabs.append(f":::{{tab-item}} Only a browser\n{browser}\n:::\n")
    return f"{first}\n\n::::{{tab-set}}\n{''.join(tabs)}::::\n\n{_AFTERWARDS}\n"
