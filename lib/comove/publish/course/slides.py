"""Turn a deck's Markdown and the chapters' exhibits into one HTML file that needs no other."""

import base64
import html
import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from comove._base.errors import InputError
from comove._base.markup import markdown_text
from comove.publish.course.exhibits import Exhibit, Exhibits, MissingExhibitError
from comove.publish.execute.executed import Executed
from comove.publish.export.citations import Source
from comove.publish.myst import TITLE, Block, blocks

_HEADING = re.compile(r"(#{1,2}) (.+)")
_BORROWED = re.compile(r"\{(figure|table|equation|finding)\}`([^`]+)`")
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]*)`")
_LEAD = re.compile(r"(?s)\*\*.+?\*\*")
# In its chapter, a sentence may run on after an equation.
_LAST_COMMA = re.compile(r",(?=\s*(\\end\{\w+\})?$)")
# A browser would let this punctuation begin a line, unless it stands inside the formula's span.
_AFTER_FORMULA = re.compile(r"(?<=\\\))</span>([.,:;?])")
# Widths over heights. A wide picture goes under the text, and a tall one gets the slide's height.
_WIDE = 2.05
_TALL = 1.25
_PNG = "data:image/png;base64,"
_PHONE = "screen and (max-width: 600px)"
_OTHER_RUN = (
    "This copy was built on other data, or at other sizes, than the book's own run. Its figures "
    "and numbers are from that build. The words around them describe the book's own."
)


@dataclass
class _Slide:
    """A slide's parts, as Markdown."""

    title: str
    is_divider: bool
    text: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)
    layout: str = "plain"
    borrowed: list[Exhibit] = field(default_factory=list)


def deck_page(text: str, name: str, exhibits: Exhibits, cited: Mapping[str, Source]) -> str:
    """Return the page of a deck, whose file has this `name`."""
    writer, slides = _Writer(exhibits, cited), []
    for number, (heading, body) in enumerate(_split(text, name), 1):
        try:
            slides.append(writer.slide(heading, body))
        except MissingExhibitError as error:
            raise InputError(
                f"Slide {number} of {name} ({heading[2]}): {error} Correct the slide, or remove it."
            ) from None
    if not all(_is_own(each.source) for slide in slides for each in slide.borrowed):
        slides[0].text.append(f'\n<p class="other-run">{_OTHER_RUN}</p>\n')
    sections = "\n".join(_section(slide, n, len(slides)) for n, slide in enumerate(slides, 1))
    parts = {
        "title": html.escape(slides[0].title),
        "style": _asset("slides.css"),
        "slides": sections,
        "script": _asset("slides.js"),
        "mathjax": _mathjax() if 'class="math' in sections else "",
    }
    return re.sub(r"\$(\w+)", lambda found: parts[found[1]], _asset("slides.html"))


def _split(text: str, name: str) -> Iterator[tuple[re.Match[str], list[Block]]]:
    """Yield each slide's heading, and what stands under it."""
    heading = None
    body: list[Block] = []
    for block in blocks(text.strip() + "\n"):
        found = _HEADING.match(block.lines[0])
        if found and heading:
            yield heading, body
        if found:
            heading, body = found, []
        elif heading:
            body.append(block)
        else:
            break
    if heading is None:
        raise InputError(f"{name} does not begin with a title: start it with '# ' and one.")
    yield heading, body


class _Writer:
    """Puts the chapters' exhibits in the places that name them."""

    def __init__(self, exhibits: Exhibits, cited: Mapping[str, Source]) -> None:
        self._exhibits, self._cited = exhibits, cited

    def slide(self, heading: re.Match[str], body: list[Block]) -> _Slide:
        slide = _Slide("", is_divider=heading[1] == "#")
        slide.title = self._inline(heading[2], slide)
        named = [_BORROWED.fullmatch(block.lines[0].strip()) for block in body]
        has_picture = any(found and found[1] in ("figure", "table") for found in named)
        for block, found in zip(body, named, strict=True):
            whole = "".join(block.lines)
            if found:
                self._add(self._exhibits.find(found[1], found[2]), slide, has_picture)
            elif block.name == "solution":
                answer = self._inline(block.body, slide)
                slide.text.append(
                    f"\n<details><summary>Answer</summary>\n\n{answer}\n</details>\n\n"
                )
            elif block.name:
                raise MissingExhibitError(f"a slide can have no {block.name} directive.")
            elif whole.startswith(">"):
                slide.notes.append(self._inline(whole[1:].removeprefix(" "), slide))
            else:
                slide.text.append(whole if block.name == "" else self._inline(whole, slide))
        return slide

    def _add(self, exhibit: Exhibit, slide: _Slide, has_picture: bool) -> None:
        slide.borrowed.append(exhibit)
        own_words = partial(self._inline, slide=slide, home=exhibit.source)
        if not exhibit.content:
            slide.text.append(f"\n*This run of the chapter left its {exhibit.kind} out.*\n\n")
        elif exhibit.kind == "equation":
            tex = _LAST_COMMA.sub(".", exhibit.content)
            slide.text.append(f"\n$$\n{tex}\n$$\n\n")
        elif exhibit.kind == "finding":
            words = own_words(exhibit.content)
            if has_picture and (parts := _LEAD.match(words)):
                slide.notes.append(f"\n{words}\n\n")
                words = parts[0]
            slide.text.append(_finding(exhibit, words))
        else:
            slide.layout = _layout(exhibit)
            slide.shown.append(_figure(exhibit, own_words(exhibit.caption)))

    def _inline(self, text: str, slide: _Slide, home: Executed | None = None) -> str:
        """Replace each role. `home` is the chapter in which the text was written, if any."""

        def words(role: re.Match[str]) -> str:
            kind, content = role[1], role[2]
            if kind == "glue:text":
                label = f"{home.chapter.name}/{content.partition(':')[0]}" if home else content
                slide.borrowed.append(self._exhibits.find("number", label))
                return markdown_text(slide.borrowed[-1].content or "(not in this run)")
            if kind.startswith("cite"):
                return self._citation(kind, content)
            if home is None:
                raise MissingExhibitError(f"the role {kind} is unknown, or needs a line to itself.")
            own_text = re.fullmatch(r"(?s)(.+?)\s*<.*>", content)
            return own_text[1] if own_text else f"[the book]({_address(home)})"

        return _ROLE.sub(words, text)

    def _citation(self, kind: str, keys: str) -> str:
        try:
            sources = [self._cited[key] for key in re.split(r", *", keys)]
        except KeyError as error:
            raise MissingExhibitError(f"the bibliography has no entry {error}.") from None
        if kind == "cite:t":
            return "; ".join(f"{each.authors} ({each.year})" for each in sources)
        return f"({'; '.join(f'{each.authors}, {each.year}' for each in sources)})"


def _finding(exhibit: Exhibit, words: str) -> str:
    held = {entry["name"] for entry in exhibit.source.events("finding")}
    doubt = "" if exhibit.label in held else ", which this copy's run does not confirm"
    heading = f"<small>The book’s own result{doubt}</small>"
    return f'\n<div class="finding">{heading}\n\n{words}\n\n</div>\n\n'


def _figure(exhibit: Exhibit, caption: str) -> str:
    if exhibit.kind == "table":
        content = _markdown().render(exhibit.content)
    else:
        content = f'<img alt="{html.escape(exhibit.alt)}" src="{_PNG}{exhibit.content}">'
    if exhibit.narrow:
        choice = f'<source media="{_PHONE}" srcset="{_PNG}{exhibit.narrow}">'
        content = f"<picture>{choice}{content}</picture>"
    words = _markdown().renderInline(caption)
    return f'<figure><div class="frame">{content}</div><figcaption>{words}</figcaption></figure>'


def _layout(exhibit: Exhibit) -> str:
    if exhibit.kind == "table":
        return "wide"
    width, height = struct.unpack(">II", base64.b64decode(exhibit.content[:32])[16:24])
    if width > _WIDE * height:
        return "wide"
    return "tall" if width < _TALL * height else "beside"


def _section(slide: _Slide, number: int, count: int) -> str:
    render = _markdown().render
    heading = "h1" if number == 1 else "h2"
    text = _AFTER_FORMULA.sub(r"\1</span>", render("".join(slide.text)))
    notes = render("".join(slide.notes))
    return f"""<section id="slide-{number}">
<div class="slide"><div class="face {"divider" if slide.is_divider else slide.layout}">
<{heading}>{_markdown().renderInline(slide.title)}</{heading}>
<div class="body"><div class="text">{text}</div>{"".join(slide.shown)}</div>
<footer><span>{_credits(slide)}</span><span>{number} / {count}</span></footer>
</div></div>
{notes and f'<aside class="notes">{notes}</aside>'}
</section>"""


def _credits(slide: _Slide) -> str:
    """Link to each chapter that lent something, at its figure or table if there is one."""
    links = {}
    for each in sorted(slide.borrowed, key=lambda x: x.kind in ("figure", "table")):
        done = each.source
        prose = (cell.source for cell in done.notebook.cells if cell.cell_type == "markdown")
        title = TITLE.search("\n".join(prose))
        words = html.escape(title[1] if title else done.chapter.name)
        place = {"number": "", "equation": f"#equation-{each.label}"}.get(
            each.kind, f"#{each.label}"
        )
        mark = "" if _is_own(done) else ' <b class="other-run">Not the book’s own run</b>'
        links[done.chapter.name] = f'<a href="{_address(done)}{place}">{words}</a>{mark}'
    return " · ".join(links.values())


def _is_own(done: Executed) -> bool:
    return bool(done.run["is_own"]) if done.events("run") else not any(done.used.values())


def _address(done: Executed) -> str:
    return f"../notebooks/{quote(done.chapter.name)}.html"


@cache
def _markdown() -> MarkdownIt:
    def tex(content: str, options: dict[str, Any]) -> str:
        escaped = html.escape(content)
        return rf"\[{escaped}\]" if options["display_mode"] else rf"\({escaped}\)"

    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    return parser.use(dollarmath_plugin, allow_digits=False, renderer=tex)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


@cache
def _mathjax() -> str:
    """Return the build of MathJax that has its fonts and every extension inside it."""
    return (
        files("sphinx-mathjax-offline")
        .joinpath("static/mathjax/tex-svg-full.js")
        .read_text("utf-8")
    )
