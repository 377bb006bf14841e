"""Check that each way of installing needs no compiler, on each supported system.

Nothing is installed or run: uv only works out what an installer would choose there.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[1]
PLATFORMS = (
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
    "x86_64-pc-windows-msvc",
    "aarch64-manylinux_2_28",
    "x86_64-manylinux_2_28",
)
PYTHONS = ("3.11", "3.13")


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        listed = Path(scratch, "environment.txt")
        listed.write_text("\n".join(conda_requirements()), encoding="utf-8")
        pinned = ["--constraint", "constraints.txt"]
        ways = [
            *(("make.py", each, ["pyproject.toml", "--extra", "dev", *pinned]) for each in PYTHONS),
            *(("pip install", each, ["pyproject.toml", "--extra", "lab"]) for each in PYTHONS),
            ("environment.yml", PYTHONS[0], [str(listed), *pinned]),
        ]
        failures = 0
        for platform in PLATFORMS:
            for way, python, sources in ways:
                fault = fault_of(sources, platform, python)
                print(f"{platform:24} Python {python}  {way:16} {fault or 'wheels only'}")
                failures += bool(fault)
    return 1 if failures else 0


def conda_requirements() -> list[str]:
    """Return what ``environment.yml`` hands to pip, without the package itself."""
    settings = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    return [line for line in settings["dependencies"][-1]["pip"] if not line.startswith("--")]


def fault_of(sources: list[str], platform: str, python: str) -> str:
    """Return why an installation would fail or compile, or nothing.

    pip takes the latest version even if it has no wheel, where an earlier one has. So the versions
    are first chosen with no regard to wheels, and only then held to having them.
    """
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet"]
    command += ["--python-platform", platform, "--python-version", python]
    chosen = subprocess.run([*command, *sources], cwd=ROOT, capture_output=True, text=True)
    if chosen.returncode:
        return chosen.stderr
    wheels_only = [*command, "-", "--only-binary", ":all:"]
    checked = subprocess.run(wheels_only, input=chosen.stdout, capture_output=True, text=True)
    return checked.stderr if checked.returncode else ""


if __name__ == "__main__":
    sys.exit(main())
