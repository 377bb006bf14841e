"""The code with which each downloaded notebook begins. It runs before comove is installed."""

import importlib.metadata
import importlib.util
import re
import subprocess
import sys
import tempfile
from pathlib import Path


def install_comove(address: str, wheel: str, needs: list[str]) -> None:
    """Add comove and what it lacks, and leave every installed package as it is."""
    found = importlib.util.find_spec("comove")
    if found and found.origin:
        return
    source = wheel if Path(wheel).is_file() else address
    if not source:
        raise RuntimeError(
            f"comove is not installed. Download {wheel} from “Get it” on the book's front page, "
            "put it beside this notebook, and run this cell again."
        )
    installed: dict[str, str] = {}
    for package in importlib.metadata.distributions():
        name = re.sub(r"[._]", "-", str(package.metadata["Name"]).lower())
        installed.setdefault(name, str(package.version))
    missing = []
    for need in needs:
        name, lowest = re.findall(r"^([\w-]+)(?:>=([\d.]*\d))?", need)[0]
        if name not in installed:
            missing.append(need)
        elif _numbers(installed[name]) < _numbers(lowest):
            print(f"If a cell fails, upgrade {name} to {lowest} and restart the kernel.")
    print("Installing comove, which takes a minute or so.")
    with tempfile.TemporaryDirectory() as folder:
        held = Path(folder, "held.txt")
        pins = [f"{name}=={version}" for name, version in installed.items()]
        usable = [pin for pin in pins if re.fullmatch(r"[\w-]+==[\d.]+(post\d+)?", pin)]
        held.write_text("\n".join(usable), encoding="utf-8")
        if missing:
            _pip_install("--prefer-binary", "--constraint", str(held), *missing)
    _pip_install("--no-deps", source)
    importlib.invalidate_caches()


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def _pip_install(*arguments: str) -> None:
    command = [sys.executable, "-m", "pip", "install", "--quiet", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        advice = "follow “Get it” on the book's front page, which makes a new environment"
        raise RuntimeError(f"pip could not install comove here: {advice}.\n{done.stderr}")
