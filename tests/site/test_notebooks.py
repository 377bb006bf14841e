"""From the built site to a running notebook: in a bare environment, and in JupyterLab."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from playwright.sync_api import expect

from comove.publish.export.installing import install_cell
from comove.publish.export.wheel import WHEEL
from comove.publish.pages.addresses import Addresses
from support import ROOT, text_of, until

UV = [sys.executable, "-m", "uv", "--quiet"]
# An old kernel and the usual scientific stack, much as a hosted notebook has them.
HOSTED = [
    "pip", "ipykernel==6.17.1", "ipython==7.34.0", "jupyter-client==7.4.9", "matplotlib==3.10.0",
    "matplotlib-inline==0.1.7", "numpy==2.0.2", "pandas==2.2.2", "scikit-learn==1.6.1",
    "scipy==1.14.1", "statsmodels==0.14.4",
]  # fmt: skip
MINUTES = 60_000


def installed(python):
    listing = [*UV[:-1], "pip", "list", "--format", "json", "--python", python]
    return {each["name"]: each["version"] for each in json.loads(subprocess.check_output(listing))}


def test_the_front_page_offers_the_wheel_and_each_system_ends_in_jupyterlab(visit, address):
    page = visit("book/introduction.html")
    link = page.locator("#get-it a[download]").evaluate("link => link.href")
    assert link == address + WHEEL
    assert urlopen(link).read(2) == b"PK"
    for system in ("macOS", "Windows", "Linux"):
        page.locator("#get-it label", has_text=system).click()
        assert page.locator("#get-it pre:visible").inner_text().strip().endswith("comove lab")


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the old stack has no wheels for it")
def test_a_downloaded_notebook_installs_the_library_and_replaces_nothing(
    address, tmp_path, monkeypatch
):
    python = tmp_path / "hosted" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    subprocess.run([*UV, "venv", "--python", sys.executable, tmp_path / "hosted"], check=True)
    subprocess.run([*UV, "pip", "install", "--python", python, *HOSTED], check=True)
    before = installed(python)
    (kernel := tmp_path / "kernels" / "hosted").mkdir(parents=True)
    launch = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({"argv": launch, "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND")
    monkeypatch.delenv("PYTHONPATH", raising=False)

    notebook = nbformat.reads(urlopen(f"{address}_sources/notebooks/ica.ipynb").read().decode(), 4)
    # The site was built before it had this address.
    here = install_cell(Addresses.read({"html": {"baseurl": address}}, student=False)).source
    assert notebook.cells[0].source.partition("\ninstall_comove(")[0] in here
    notebook.cells[0].source = here
    NotebookClient(notebook, kernel_name="hosted").execute(cwd=tmp_path)

    after = installed(python)
    assert before.items() <= after.items()
    assert "comove" in after and "sphinx" not in after
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) > 3


@pytest.fixture(scope="module")
def lab(browser, address, tmp_path_factory):
    """Type the front page's commands into a new shell, with nothing that would ask the internet."""
    folder = tmp_path_factory.mktemp("reader")
    front = BeautifulSoup(urlopen(f"{address}book/introduction.html"), "html.parser")
    (folder / WHEEL).write_bytes(urlopen(address + WHEEL).read())
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    options = [
        "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}",
        "--IdentityProvider.token=test", "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly", "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]  # fmt: skip
    *setup, opening = front.select("#get-it pre")[-1].text.strip().splitlines()
    script = "\n".join(["set -e", *setup, f"exec {opening} -- {' '.join(options)}"])
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys([*homes, "COMOVE_CACHE"], str(folder / "home"))
    environment |= {"COMOVE_OFFLINE": "1", "PIP_CONSTRAINT": str(ROOT / "constraints.txt")}
    environment["PATH"] = os.pathsep.join([str(Path(sys.base_prefix, "bin")), os.defpath])
    for name in ("MPLBACKEND", "PYTHONPATH"):
        environment.pop(name, None)

    def is_listening():
        assert server.poll() is None
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(["sh", "-c", script], cwd=folder, env=environment) as server:
        try:
            until(is_listening, 600)
            page = browser.new_page(viewport={"width": 1280, "height": 1400})
            page.set_default_timeout(3 * MINUTES)
            page.goto(f"http://127.0.0.1:{port}/?token=test")
            expect(page.locator(".jp-Notebook h1")).to_contain_text("Trend", timeout=MINUTES)
            yield page, folder / "comove-notebooks"
            page.close()
        finally:
            server.terminate()


in_jupyterlab = pytest.mark.xdist_group("jupyterlab")
with_a_shell = pytest.mark.skipif(os.name == "nt", reason="it types the commands for Linux")


@in_jupyterlab
@with_a_shell
def test_a_chapter_follows_a_changed_parameter_in_jupyterlab(lab):
    page, _ = lab
    cells = page.evaluate(
        """async () => {
            const run = (command, options) => jupyterapp.commands.execute(command, options);
            const panel = await run("docmanager:open", {path: "03-ssa.ipynb"});
            await panel.context.ready;
            await panel.sessionContext.ready;
            const cells = [...panel.model.cells].map((cell) => cell.sharedModel);
            const parameters = cells.find((cell) => cell.source.includes("window = 120"));
            parameters.source = parameters.source.replace("window = 120", "window = 60");
            await run("notebook:run-all-cells");
            await panel.content.scrollToItem(0);
            return panel.model.toJSON().cells;
        }"""
    )
    page.screenshot(path=ROOT / "_build" / "jupyterlab.png")
    notebook = nbformat.from_dict({"cells": cells})
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in code) and not code[0].outputs
    assert not [x for cell in code for x in cell.outputs if x.output_type == "error"]
    assert "window of 60 months" in text_of(notebook)
    assert "window of 120 months" not in text_of(notebook)
    solutions = [cell for cell in notebook.cells if cell.source == "#### Solution"]
    assert solutions and all(cell.metadata["jp-MarkdownHeadingCollapsed"] for cell in solutions)

    position = next(i for i, cell in enumerate(notebook.cells) if "explore_ssa" in cell.source)
    page.evaluate("i => jupyterapp.shell.currentWidget.content.scrollToItem(i)", position)
    slider = page.locator(".explorer input[type=range]").first
    slider.click()
    for key, step in [("ArrowLeft", -1), ("ArrowUp", 1), ("ArrowDown", -1), ("ArrowRight", 1)]:
        before = int(slider.input_value())
        page.keyboard.press(key)
        expect(slider).to_have_value(str(before + step))


@in_jupyterlab
@with_a_shell
def test_the_books_commands_work_in_jupyterlabs_terminal(lab):
    page, folder = lab
    page.evaluate(
        """async () => {
            const session = await jupyterapp.serviceManager.terminals.startNew();
            const line = "comove run ssa -p windw 60 2> said; echo $? > status\\r";
            session.send({type: "stdin", content: [line]});
        }"""
    )
    until(lambda: (folder / "status").is_file())
    assert "Did you mean 'window'" in (folder / "said").read_text(encoding="utf-8")
