"""What a page says about its own making: profile, parameters, data, and the data catalogue."""

from pathlib import Path

from nbformat.v4 import new_markdown_cell

from comove import datasets
from comove._base.markup import markdown_text
from comove.publish.execute.executed import Executed
from comove.publish.myst import markdown_cells, splice, title_block


def add_boxes(done: Executed) -> None:
    """Put the boxes that say what produced a chapter under its title."""
    chapter, notebook = done.chapter, done.notebook
    boxes = "\n\n".join([*_stand_in_box(done.used), *_reduced_box(done), _run_box(done)])
    for cell in markdown_cells(notebook):
        if title := title_block(cell.source):
            cell.source = splice(cell.source, [(title, f"{title.source}\n\n{boxes}\n")])
            return
    title_cell = new_markdown_cell(f"# {markdown_text(chapter.name)}\n\n{boxes}", id="title")
    notebook.cells.insert(0, title_cell)


def catalogue_page() -> str:
    """Return the catalogue as Markdown, for the data page to include."""
    sections = []
    for name, entry in datasets.entries().items():
        facts = {
            "Holds": f"{entry.title}. {entry.description}",
            "Coverage": entry.coverage,
            "Unit": entry.unit,
            "Publisher": entry.publisher,
            "Source": entry.source,
            "Terms": entry.terms,
            "Stand-in": f"{entry.stand_in.title} ({entry.stand_in.publisher})",
        }
        lines = [f"- **{key}:** {markdown_text(fact)}" for key, fact in facts.items()]
        lines += [f"- **[File]({file.address}):** SHA-256 `{file.sha256}`" for file in entry.files]
        sections.append("\n".join([f"### `{name}`\n", *lines]))
    return "\n\n".join(sections) + "\n"


def _stand_in_box(used: dict[str, bool]) -> list[str]:
    missing = [datasets.entry(name).title for name, stand_in in used.items() if stand_in]
    if not missing:
        return []
    text = (
        f"The real data could not be had for: {markdown_text(', '.join(missing))}. Bundled series "
        "take their place. The methods are the same, but results on these series say nothing "
        "about any paper's claims. Where the text describes a paper's series, or a gap from its "
        "numbers, it speaks of the real data. Run `comove data fetch`, then build again."
    )
    return [_warning("stand-in", "Stand-in data", text)]


def _reduced_box(done: Executed) -> list[str]:
    text = (
        "This page does less work than the book's own run, so its numbers are rougher, and may "
        "point the other way. The profile `paper` has the full sizes, and can take much longer."
    )
    return [_warning("reduced", "Reduced run", text)] if done.run["is_reduced"] else []


def _warning(kind: str, title: str, text: str) -> str:
    heading = f'<p class="admonition-title">{title}</p>'
    return f'<div class="admonition warning {kind}">\n{heading}\n\n{text}\n\n</div>'


def _run_box(done: Executed) -> str:
    run = done.run
    settings = []
    for name, value in run["parameters"].items():
        text = markdown_text(f"{name} = {value}")
        settings.append(f"{text} (changed)" if name in run["changed"] else text)
    summary = f"**Profile:** {markdown_text(run['profile'])}."
    lines = [
        f"**Parameters:** {'; '.join(settings) or 'none'}.",
        f"**Data:** {'; '.join(_sources(done.used)) or 'none from the catalogue'}.",
        *(f"**Used:** {markdown_text(sample)}" for sample in run["samples"]),
    ]
    if done.events("run"):
        whose = "The book's own run, at full size" if run["is_own"] else "Not the book's own run"
        lines.insert(0, summary)
        summary = f"{whose}. {_results(done)}"
    # A reader who has changed something is shown it.
    state = " open" if run["changed"] else ""
    body = "\n\n".join([summary, "</summary>", *lines])
    return f'<details class="provenance"{state}>\n<summary>\n\n{body}\n\n</details>'


def _results(done: Executed) -> str:
    """Say whether the page's results were computed, or stored and checked."""
    if not done.provenance.stored:
        return "All its results were computed."
    which = "Some of its slow results" if done.provenance.computed else "Its slow results"
    count = len(done.provenance.checked)
    if not count:
        return f"{which} are stored, and went unchecked, since X-13 is missing or failed here."
    parts = "one part" if count == 1 else f"{count} parts"
    return f"{which} are stored, and were checked: its run computed {parts} again, at random."


def _sources(used: dict[str, bool]) -> list[str]:
    sources = []
    for name, stand_in in used.items():
        if name not in datasets.entries():
            sources.append(markdown_text(f"the file {Path(name).name}"))
            continue
        entry = datasets.entry(name)
        source = entry.stand_in if stand_in else entry
        label = f"stand-in for {name}" if stand_in else name
        sources.append(markdown_text(f"{label}: {source.title}, {source.publisher}"))
    return sources
