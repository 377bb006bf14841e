"""Write a run's material for a paper: its tables, its figures, and the record of its making."""

import base64
import json
from collections import Counter
from pathlib import Path

from docutils.nodes import make_id

from comove.publish.execute.executed import Executed
from comove.publish.pages.record import run_record


def write_material(folder: Path, done: Executed, root: Path) -> None:
    """Write ``tables/NAME.csv`` and ``.tex``, ``figures/NAME.pdf`` and ``record.json``."""
    files = {"record.json": json.dumps(run_record(root, done), indent=1).encode()}
    for table in done.events("table"):
        files[f"tables/{table['name']}.csv"] = table["csv"].encode("utf-8-sig", "replace")
        files[f"tables/{table['name']}.tex"] = table["latex"].encode("utf-8", "replace")
    drawn: Counter[str] = Counter()
    for figure in done.events("figure"):
        name = make_id(figure["name"]) or "figure"
        drawn[name] += 1
        suffix = f"-{drawn[name]}" if drawn[name] > 1 else ""
        files[f"figures/{name}{suffix}.pdf"] = base64.b64decode(figure["pdf"])
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
