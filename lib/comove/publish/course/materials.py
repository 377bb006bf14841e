"""The slides and labs that go with a book, if it has any."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from urllib.parse import quote

from nbformat import NotebookNode

from comove._base.markup import markdown_text
from comove.publish.course.exhibits import Exhibits
from comove.publish.course.labs import LabSource, as_file, judge, trial_of, worked
from comove.publish.course.slides import deck_page
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.export.student import without_solutions
from comove.publish.roles import Publication
from comove.publish.sources import Book, read_text

_FOLDER = "course"


@dataclass(frozen=True)
class Course:
    """One edition's decks, as Markdown by name, and its labs."""

    decks: dict[str, str]
    labs: list[LabSource]
    student: bool

    @classmethod
    def read(cls, book: Book, student: bool) -> "Course":
        decks = {path.stem: read_text(path) for path in book.course("slides")}
        if student:
            decks = {name: without_solutions(text, name) for name, text in decks.items()}
        return cls(decks, list(map(LabSource.read, book.course("lab"))), student)

    def trials(self) -> list[Chapter]:
        """Return what must be run to test the labs' checks."""
        return [trial_of(self.labs)] if self.labs else []

    def solutions_page(self) -> str:
        """Return Markdown that links to the labs with their solutions, for the guide to include."""
        links = [
            f'<a href="../{_FOLDER}/{quote(lab.name)}-solutions.ipynb" download>'
            f"{markdown_text(lab.name.removesuffix('-lab').replace('-', ' '))}</a>"
            for lab in self._solved()
        ]
        if not links:
            return "This edition has no solutions to the labs.\n"
        return f"The labs with their solutions and outputs: {', '.join(links)}.\n"

    def files(
        self,
        done: Sequence[Executed],
        trials: Sequence[Executed],
        bibliography: Mapping[str, Publication],
        first_cell: NotebookNode,
    ) -> dict[str, str]:
        """Return the text of each deck and lab, by its place in the site."""
        texts = {f"{lab.name}.ipynb": as_file(lab.starters, first_cell) for lab in self.labs}
        for trial in trials:
            judge(self.labs, trial)
            for lab in self._solved():
                texts[f"{lab.name}-solutions.ipynb"] = as_file(worked(lab, trial), first_cell)
        exhibits = Exhibits(done)
        for name, text in self.decks.items():
            texts[f"{name}.html"] = deck_page(text, f"{name}.md", exhibits, bibliography)
        return {f"{_FOLDER}/{name}": text for name, text in texts.items()}

    def _solved(self) -> list[LabSource]:
        return [lab for lab in self.labs if lab.solutions and not self.student]
