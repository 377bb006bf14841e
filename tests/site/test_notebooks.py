"""From the built site to a running notebook: in a bare environment, and in JupyterLab."""

import json
import os
import socket
import subprocess
import sys
from urllib.request import urlopen

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

from comove.publish.export.installing import install_cell
from comove.publish.export.wheel import WHEEL
from comove.publish.pages.addresses import Addresses
from support import ROOT, until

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


@pytest.fixture
def lab(tmp_path):
    """Run ``comove lab`` on loopback, with nothing that would ask the internet."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    options = [
        "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}",
        "--IdentityProvider.token=test", "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly", "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]  # fmt: skip
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(homes, str(tmp_path / "home"))
    del environment["MPLBACKEND"]
    command = [sys.executable, "-m", "comove", "lab", "--out", tmp_path / "mine", "--", *options]

    def is_listening():
        assert server.poll() is None
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command, cwd=ROOT, env=environment) as server:
        try:
            until(is_listening)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def test_a_chapter_opens_and_runs_in_jupyterlab(browser, lab, tmp_path):
    page = browser.new_page(viewport={"width": 1280, "height": 1400})
    page.set_default_timeout(3 * MINUTES)
    page.goto(f"{lab}/?token=test")
    expect(page.locator(".jp-Notebook h1")).to_contain_text("Trend", timeout=MINUTES)
    page.goto(f"{lab}/lab/tree/02-ica.ipynb?reset")
    title = page.locator(".jp-Notebook:visible h1")
    expect(title).to_contain_text("Independent component", timeout=MINUTES)
    cells = page.evaluate(
        """async () => {
            const panel = jupyterapp.shell.currentWidget;
            await panel.sessionContext.ready;
            await jupyterapp.commands.execute("notebook:clear-all-cell-outputs");
            await jupyterapp.commands.execute("notebook:run-all-cells");
            panel.content.activeCellIndex = 0;
            await panel.content.scrollToItem(0);
            return panel.model.toJSON().cells;
        }"""
    )
    page.screenshot(path=ROOT / "_build" / "jupyterlab.png")
    page.close()
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    assert all(cell["execution_count"] for cell in code)
    outputs = [output for cell in code for output in cell["outputs"]]
    assert not [output for output in outputs if output["output_type"] == "error"]
    assert not code[0]["outputs"]
    assert sum("image/png" in output.get("data", {}) for output in outputs) > 3
