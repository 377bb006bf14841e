"""One execution of a chapter, and whether it is the one that the book's findings are about."""

import os
from collections.abc import Callable, MutableMapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import Markdown, display

from comove._base import dates
from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove._base.markup import markdown_text
from comove._base.messages import some
from comove._base.notices import Notice, notify
from comove.chapters import _parameters, _shell, _text
from comove.chapters._outputs import emit
from comove.chapters._own_data import ONLY_ON_A_FILE, ONLY_ON_BOOK_DATA, following_files
from comove.datasets import Dataset, is_path
from comove.results import other_software, use_stored_results
from comove.tables import GLUED_VALUES

_OUTCOMES = {
    "replicates": "holds",
    "partly": "holds only in part",
    "does not": "does not hold",
    "not tested": "cannot be tested",
}
_MOST_NAMED = 8
# Where `start` notes the values that it took from a file, among the notebook's variables.
_FOLLOWED = "_comove_followed"


class FindingError(AssertionError):
    """What a chapter says of the book's own run is not so."""


class Run:
    """What `start` returns.

    Attributes
    ----------
    parameters : dict
        The value of each parameter, as the chapter uses it.
    changed : list of str
        Those that differ from the book's.
    on_file : bool
        Whether a parameter names a file of yours.
    """

    def __init__(self, defaults: dict[str, Any], parameters: dict[str, Any]) -> None:
        self.parameters = parameters
        others = (name for name in defaults if name != "profile")
        self.changed = [name for name in others if not _same(parameters[name], defaults[name])]
        self.on_file = any(is_path(parameters[name]) for name in parameters if "dataset" in name)
        profiles = ("auto", *_parameters.PROFILES)
        self._asked = one_of("profile", parameters.get("profile", "auto"), profiles)
        # A downloaded notebook sets these, by name, to the numbers that its text refers to.
        self.table_numbers: dict[str, str] = {}
        self._data: list[Dataset] = []
        # Each amount of work: what this run does, and what the book's own does.
        self._sizes: dict[str, tuple[int, int]] = {}
        self._reduced: set[str] = set()

    @property
    def profile(self) -> str:
        """The profile in force. "auto" is "paper", except on stand-in data."""
        if self._asked != "auto":
            return self._asked
        return "quick" if any(data.is_stand_in for data in self._data) else "paper"

    @property
    def is_reduced(self) -> bool:
        """Whether some `size` asks for less work than the full one."""
        return bool(self._reduced)

    @property
    def is_own(self) -> bool:
        """Whether this is the book's own run: its parameters, its real data and its full sizes."""
        resized = any(size != full for size, full in self._sizes.values())
        changed = [name for name in self.changed if name not in self._sizes]
        return not (resized or changed or self._has_other_data())

    def use(self, *data: Dataset) -> None:
        """Say which data the chapter works on. This comes before `size`.

        Parameters
        ----------
        *data : Dataset
            Cut to the series and the periods that are used.
        """
        self._data += data

    def size(self, name: str, *, quick: int, paper: int) -> int:
        """Return an amount of work: the parameter of this name if it is set, or else the profile's.

        Parameters
        ----------
        name : str
        quick, paper : int
            For each profile. A step between the cases that are tried is greater in `quick`.
        """
        size: int | None = self.parameters.get(name)
        if size is None:
            size = quick if self.profile == "quick" else paper
        self._sizes[name] = size, paper
        is_less = size < paper if quick <= paper else size > paper
        if is_less:
            self._reduced.add(name)
        return size

    def show(self) -> None:
        """Print the run's parameters and data. A build puts them under the chapter's title."""
        values = self.parameters | {name: size for name, (size, _) in self._sizes.items()}
        values.pop("profile", None)
        samples = list(map(_sample, self._data))
        emit(
            "run",
            profile=self.profile,
            parameters=values,
            changed=self.changed,
            samples=samples,
            is_own=self.is_own,
            is_reduced=self.is_reduced,
            on_file=self.on_file,
        )
        print(self._headline())
        print("Parameters:", "; ".join(f"{name} = {value}" for name, value in values.items()))
        for sample in samples:
            print("Data:", sample)

    def check(self, finding: str, *conditions: Callable[[], Any]) -> None:
        """Hold a finding of the text to the results, if this is the book's own run.

        Parameters
        ----------
        finding : str
            The name of its block.
        *conditions : callable
            Each returns a truth value, or several that must all be true. On another run they are
            not called.

        Raises
        ------
        AssertionError
            If one does not hold. Without X-13, or with another version of ``holidays`` than the
            book's, that is a notice instead, and the page leaves the finding out.
        """
        if not conditions:
            raise InputError(f"The check of {finding} has no condition: give one or more.")
        if not self.is_own:
            return
        for number, condition in enumerate(conditions, 1):
            cases = np.asarray(condition())
            if cases.dtype == bool and cases.size and cases.all():
                continue
            if reason := other_software():
                text = f"The finding {finding} does not hold here, perhaps since {reason}."
                notify(Notice(text, "stored results"))
                emit("doubt", name=finding)
                return
            raise FindingError(
                f"Condition {number} of the finding {finding} does not hold in the book's own "
                "run: correct the finding, or the code."
            )
        emit("finding", name=finding)

    def judge(self, claim: str, results: Any) -> None:
        """Say whether a paper's claim holds on this run. The book's own has a finding instead.

        Parameters
        ----------
        claim : str
            Its key in the scorecard, whose rule is applied.
        results : object
            What that rule takes, from this run.
        """
        from comove.studies import scorecard  # It imports every study.

        judged = scorecard.judge(claim, results)
        emit("claim", key=claim, **judged)
        if not self.is_own:
            title = f"{self._subject()} the paper's claim {_OUTCOMES[judged['verdict']]}."
            parts = {"Claim": "claim", "Rule": "rule", "Result": "ours"}
            lines = (f"- {name}: {markdown_text(judged[key])}" for name, key in parts.items())
            self.say(_text.quoted(title, "\n".join(lines)))

    def say(self, text: str, only: str | None = None) -> None:
        """Show Markdown as an output, after any figure, as the cell magic ``%%text`` does.

        Parameters
        ----------
        text : str
            Each ``glue:text`` role in it is replaced by its value.
        only : {"book-data", "file-data", "own-run", "re-run"}, optional
            Show it only on such a run.
        """
        if not _text.applies(only, {"on_file": self.on_file, "is_own": self.is_own}):
            return
        if plt.get_fignums():
            plt.show()
        display(Markdown(_text.filled(text, GLUED_VALUES)))

    def _has_other_data(self) -> bool:
        notices = (notice for data in self._data for notice in data.notices)
        return self.on_file or any(notice.kind == "other data" for notice in notices)

    def _subject(self) -> str:
        if any(data.is_stand_in for data in self._data):
            return "On these stand-in data, which say nothing of the paper's own,"
        return "On this reduced run," if self.is_reduced else "On this run,"

    def _headline(self) -> str:
        if self.is_own:
            return "This is the book's own run, at full size."
        size = "a reduced run" if self.is_reduced else "a run at full size"
        return f"This is {size}, and not the book's own."


def start(chapter: str, variables: MutableMapping[str, Any]) -> Run:
    """Begin a chapter's run, in the cell after its parameters.

    If a parameter names a file, those that name its series and its periods follow it, unless they
    were set. On quarterly data, so do those that count months. A value from papermill means what
    it does to ``comove run``. From here on the studies may use stored results, the cell magics for
    text exist, and the tables and figures of a reduced run are marked.

    Parameters
    ----------
    chapter : str
        Its file in the book's ``notebooks/``, without ``.md``. That holds the book's own values.
        A parameter that your copy adds to its parameters cell counts too.
    variables : dict
        ``globals()``. The parameters are read from it, and changed in it.

    Returns
    -------
    Run
    """
    _shell.shorten_errors()
    history = variables.get("In", [])  # IPython's list of the cells that have run.
    in_book = _parameters.book_parameters(chapter)
    if in_book is None:
        raise InputError(
            f"No notebooks/{chapter}.md with a cell tagged parameters was found: give the name of "
            "this chapter's file, and work inside its book."
        )
    in_notebook = _parameters.notebook_parameters(history, in_book)
    declared = {name: in_book.get(name, each) for name, each in in_notebook.items()}
    defaults = {name: each.default for name, each in declared.items()}
    values = {name: _as_declared(variables.get(name, x.default), x) for name, x in declared.items()}
    # papermill guesses each type from the text, and takes any name.
    injected = [(name, variables[name]) for name in _parameters.injected_names(history)]
    values |= _parameters.overrides(chapter, in_notebook, injected)
    # In Jupyter this cell may run twice. Reset the values that the first call took from a file.
    for name, value in variables.get(_FOLLOWED, {}).items():
        if values.get(name) is value:
            values[name] = defaults[name]
    given = {name for name in values if not _same(values[name], defaults[name])}
    followers = following_files(defaults, values, given | dict(injected).keys())
    variables.update(values | followers)
    variables[_FOLLOWED] = followers

    run = Run(defaults, values | followers)
    use_stored_results()
    GLUED_VALUES.clear()
    _text.register_magics(run.say)
    _shell.format_outputs(lambda: run.is_reduced, lambda name: run.table_numbers.get(name, ""))
    _shell.skip_cells(ONLY_ON_BOOK_DATA if run.on_file else ONLY_ON_A_FILE)
    return run


def _as_declared(value: object, parameter: _parameters.Parameter) -> object:
    """Turn a path into text, and a single value into the list that is wanted."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return parameter.parse(value) if parameter.is_list and isinstance(value, str | int) else value


def _same(value: object, default: object) -> bool:
    if isinstance(value, list | tuple) and isinstance(default, list | tuple):
        return list(value) == list(default)
    return bool(np.array_equal(np.array(value, object), np.array(default, object)))


def _sample(data: Dataset) -> str:
    """Say in one line which series and periods a data set holds."""
    frame = data.frame
    title = f"{data.title} (a stand-in)" if data.is_stand_in else data.title
    names = some(list(frame.columns), most=_MOST_NAMED)
    first, last = dates.labels(frame.index[[0, -1]])
    cuts = [notice for notice in data.notices if notice.kind == "left out"]
    return " ".join([f"{title}, {first} to {last}: {names}.", *cuts])
