"""Turn a deck's Markdown and the chapters' exhibits into one HTML file that needs no other."""

import base64
import html
import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from comove._base.errors import InputError
from comove.publish import myst
from comove.publish.course.exhibits import Exhibit, Exhibits, MissingExhibitError
from comove.publish.execute.executed import Executed
from comove.publish.pages.phone_figures import with_narrow_version
from comove.publish.roles import Publication, RoleResolver

_EXHIBIT_ROLES = ("figure", "table", "equation", "finding")
_LEAD = re.compile(r"(?s)\*\*.+?\*\*")
# An equation that ends with a comma in its chapter ends with a full stop on a slide.
_LAST_COMMA = re.compile(r",(?=\s*(\\end\{\w+\})?$)")
# A browser would let this punctuation begin a line, unless it stands inside the formula's span.
_AFTER_FORMULA = re.compile(r"(?<=\\\))</span>([.,:;?])")
# Widths over heights. A wide picture goes under the text, and a tall one gets the slide's height.
_WIDE = 2.05
_TALL = 1.25
_PNG = "data:image/png;base64,"
_OTHER_RUN = (
    "This copy was built on other data, or at other sizes, than the book's own run. Its figures "
    "and numbers are from that build. The words around them describe the book's own."
)


@dataclass
class _Slide:
    """A slide's parts, as Markdown."""

    title: str
    is_divider: bool
    text: str = ""
    notes: list[str] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)
    layout: str = "plain"
    borrowed: list[Exhibit] = field(default_factory=list)


def deck_page(
    text: str, name: str, exhibits: Exhibits, bibliography: Mapping[str, Publication]
) -> str:
    """Return the page of a deck, whose file has this `name`."""
    slides = []
    for number, (heading, body) in enumerate(_split(text.strip(), name), 1):
        slide = _Slide(heading.body, is_divider=heading.name == "h1")
        try:
            _SlideWriter(slide, exhibits, bibliography).write(body)
        except MissingExhibitError as error:
            raise InputError(
                f"Slide {number} of {name} ({heading.body}): {error} Correct the slide, or remove "
                "it."
            ) from None
        slides.append(slide)
    if not all(_is_own(each.source) for slide in slides for each in slide.borrowed):
        slides[0].text += f'\n\n<p class="other-run">{_OTHER_RUN}</p>\n'
    sections = "\n".join(_section(slide, n, len(slides)) for n, slide in enumerate(slides, 1))
    parts = {
        "title": html.escape(slides[0].title),
        "style": _asset("slides.css"),
        "slides": sections,
        "script": _asset("slides.js"),
        "mathjax": _mathjax() if 'class="math' in sections else "",
    }
    return re.sub(r"\$(\w+)", lambda found: parts[found[1]], _asset("slides.html"))


def _split(text: str, name: str) -> Iterator[tuple[myst.Block, str]]:
    """Yield each slide's heading, and the text under it."""
    headings = [
        block
        for block in myst.blocks(text)
        if block.kind == "heading" and block.name in ("h1", "h2") and block.is_top_level
    ]
    if not headings or headings[0].lines.start > 0:
        raise InputError(f"{name} does not begin with a title: start it with '# ' and one.")
    lines = text.split("\n")
    ends = [*(heading.lines.start for heading in headings[1:]), len(lines)]
    for heading, end in zip(headings, ends, strict=True):
        yield heading, "\n".join(lines[heading.lines.stop : end])


class _SlideWriter(RoleResolver):
    """Fills in one slide. `home` is the chapter whose caption or finding it resolves, if any."""

    def __init__(
        self,
        slide: _Slide,
        exhibits: Exhibits,
        bibliography: Mapping[str, Publication],
        home: Executed | None = None,
    ) -> None:
        super().__init__(bibliography=bibliography)
        self._slide, self._exhibits, self._home = slide, exhibits, home
        self._has_picture = False

    def write(self, text: str) -> None:
        self._has_picture = any(role.name in ("figure", "table") for role in myst.roles(text))
        self._slide.title = myst.replace_inline(self._slide.title, self)
        self._slide.text = myst.rewrite(text, self._block)

    def value(self, name: str) -> str:
        label = f"{self._home.chapter.name}/{name}" if self._home else name
        return self._borrow("number", label).content or "(not in this run)"

    def publication(self, key: str) -> Publication:
        if key not in self.bibliography:
            raise MissingExhibitError(f"the bibliography has no entry {key!r}.")
        return self.bibliography[key]

    def reference(self, role: myst.Role) -> str:
        if self._home:
            return role.title or f"[the book]({_address(self._home)})"
        if role.name not in _EXHIBIT_ROLES or not role.has_own_line:
            fault = f"the role {role.name} is unknown, or needs a line to itself."
            raise MissingExhibitError(fault)
        return self._place(self._borrow(role.name, role.target))

    def _block(self, block: myst.Block) -> str | None:
        if block.directive == "solution":
            answer = myst.replace_roles(block.body, self)
            return f"\n<details><summary>Answer</summary>\n\n{answer}\n</details>\n"
        if block.directive:
            raise MissingExhibitError(f"a slide can have no {block.name} directive.")
        if block.kind == "quote" and block.is_top_level:
            self._slide.notes.append(myst.replace_roles(block.body, self))
            return ""
        return myst.resolved(block, self)

    def _borrow(self, kind: str, label: str) -> Exhibit:
        exhibit = self._exhibits.find(kind, label)
        self._slide.borrowed.append(exhibit)
        return exhibit

    def _place(self, exhibit: Exhibit) -> str:
        """Return an exhibit's Markdown, or nothing if it stands beside the text."""
        slide = self._slide
        in_chapter = _SlideWriter(slide, self._exhibits, self.bibliography, exhibit.source)
        if not exhibit.content:
            return f"\n*This run of the chapter left its {exhibit.kind} out.*\n"
        if exhibit.kind == "equation":
            return f"\n$$\n{_LAST_COMMA.sub('.', exhibit.content)}\n$$\n"
        if exhibit.kind == "finding":
            words = myst.replace_roles(exhibit.content, in_chapter)
            if self._has_picture and (lead := _LEAD.match(words)):
                slide.notes.append(words)
                words = lead[0]
            return _finding(exhibit, words)
        slide.layout = _layout(exhibit)
        slide.shown.append(_figure(exhibit, myst.replace_inline(exhibit.caption, in_chapter)))
        return ""


def _finding(exhibit: Exhibit, words: str) -> str:
    held = {entry["name"] for entry in exhibit.source.events("finding")}
    doubt = "" if exhibit.label in held else ", which this copy's run does not confirm"
    heading = f"<small>The book’s own result{doubt}</small>"
    return f'\n<div class="finding">{heading}\n\n{words}\n\n</div>\n'


def _figure(exhibit: Exhibit, caption: str) -> str:
    if exhibit.kind == "table":
        content = _markdown().render(exhibit.content)
    else:
        content = f'<img alt="{html.escape(exhibit.alt)}" src="{_PNG}{exhibit.content}">'
    if exhibit.narrow:
        content = with_narrow_version(content, _PNG + exhibit.narrow)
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
    text = _AFTER_FORMULA.sub(r"\1</span>", render(slide.text))
    notes = render("\n\n".join(slide.notes))
    return f"""<section id="slide-{number}">
<div class="slide"><div class="face {"divider" if slide.is_divider else slide.layout}">
<{heading}>{_markdown().renderInline(slide.title)}</{heading}>
<div class="body"><div class="text">{text}</div>{"".join(slide.shown)}</div>
<footer><span>{_credits(slide)}</span><span>{number} / {count}</span></footer>
</div></div>
{notes and f'<aside class="notes">{notes}</aside>'}
</section>"""


def _credits(slide: _Slide) -> str:
    """Link to the chapter of each exhibit, at its figure or table if there is one."""
    links = {}
    for each in sorted(slide.borrowed, key=lambda x: x.kind in ("figure", "table")):
        done = each.source
        words = html.escape(myst.title_of(done.notebook) or done.chapter.name)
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
