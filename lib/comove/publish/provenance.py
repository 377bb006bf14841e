"""What a page says about its own making: profile, parameters, data, and the data catalogue."""

from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from comove import datasets
from comove._base.markup import markdown_text
from comove.publish.chapter import Chapter
from comove.publish.myst import TITLE


def add_boxes(notebook: NotebookNode, chapter: Chapter, used: dict[str, bool]) -> None:
    """Put the boxes that say what produced a chapter under its title."""
    boxes = "\n\n".join([*_stand_in_box(used), _run_box(chapter, used)])
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and (title := TITLE.search(cell.source)):
            cell.source = f"{cell.source[: title.end()]}\n\n{boxes}\n{cell.source[title.end() :]}"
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
    return [
        '<div class="admonition warning stand-in">\n'
        '<p class="admonition-title">Stand-in data</p>\n\n'
        f"The real data could not be had for: {markdown_text(', '.join(missing))}. Bundled series "
        "take their place. The methods are the same, but results on these series say nothing "
        "about any paper's claims. Where the text describes a paper's series, or a gap from its "
        "numbers, it speaks of the real data. Run `comove data fetch`, then build again.\n\n</div>"
    ]


def _run_box(chapter: Chapter, used: dict[str, bool]) -> str:
    settings = []
    for name, value in (chapter.defaults | chapter.changed).items():
        if name != "profile":
            text = markdown_text(f"{name} = {value}")
            settings.append(f"{text} (changed)" if name in chapter.changed else text)
    sources = []
    for name, stand_in in used.items():
        if name not in datasets.entries():
            sources.append(markdown_text(f"the file {Path(name).name}"))
            continue
        entry = datasets.entry(name)
        source = entry.stand_in if stand_in else entry
        label = f"stand-in for {name}" if stand_in else name
        sources.append(markdown_text(f"{label}: {source.title}, {source.publisher}"))
    return (
        '<div class="provenance">\n\n'
        f"**Profile:** {markdown_text(chapter.profile)}.\n"
        f"**Parameters:** {'; '.join(settings) or 'none'}.\n"
        f"**Data:** {'; '.join(sources) or 'none from the catalogue'}.\n\n</div>"
    )
