"""Tell a student whether an answer is right, without holding the answer."""

import ast
import hashlib
import math
import textwrap
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from comove._base.errors import InputError
from comove.chapters._outputs import emit

_SEAL_LENGTH = 10
_COLUMNS = 88
# So that 0.0625 and a typed 0.063 round alike, whichever way the last bit fell.
_NUDGE = 1e-6


class Lab:
    """The checks of one lab notebook.

    A check holds only a *seal* of each right answer: a checksum of its rounded value. So it can
    recognise the answer, and nobody can read the answer from it.

    Parameters
    ----------
    variables : dict
        ``globals()``, where the student's functions and values are.

    Examples
    --------
    >>> import comove as cm
    >>> lab = cm.chapters.Lab({"half": lambda x: x // 2})
    >>> lab.check("half", ("half(3)", "0000000000", "Keep the fraction."))
    Not yet: half(3) is 1.
    Hint: Keep the fraction.
    >>> lab.solved("half")
    Still to solve and check: half.
    False
    """

    def __init__(self, variables: dict[str, Any]) -> None:
        self._variables = variables
        self._solved: dict[str, bool] = {}

    def check(self, task: str, *cases: tuple[str, str, str], digits: int = 3) -> None:
        """Try a task's cases in order. Print that all are right, or the first wrong one's hint.

        Parameters
        ----------
        task : str
            Its name.
        *cases : tuple of str
            Each has a Python expression that uses the student's work, the seal of its right
            value, and a hint. A build reports the seal of a solution that has the wrong one.
        digits : int
            The decimals to which numbers must agree. Text is compared without regard to case.
        """
        if not cases or any(len(case) != 3 for case in cases):
            raise InputError(f"Give the check of {task} cases as (expression, seal, hint).")
        self._solved[task] = False
        for expression, seal, hint in cases:
            found, outcome = self._try(task, expression, digits)
            if found != seal:
                emit("answer", task=task, is_right=False, outcome=outcome, seal=found)
                _say(f"Not yet: {outcome}.", f"Hint: {hint}")
                return
        self._solved[task] = True
        emit("answer", task=task, is_right=True)
        _say(f"Right: {task} is solved.")

    def solved(self, *tasks: str) -> bool:
        """Say if these tasks passed their latest checks, and if not, print which to do first.

        Parameters
        ----------
        *tasks : str
            With none, all that have been checked.

        Returns
        -------
        bool
        """
        left = [task for task in tasks or self._solved if not self._solved.get(task)]
        if left:
            _say(f"Still to solve and check: {', '.join(left)}.")
        return not left

    def _try(self, task: str, expression: str, digits: int) -> tuple[str | None, str]:
        """Return the seal of an expression's value, if it has one, and what came of it in words."""
        try:
            self._refuse_blanks(expression)
            plain = _plain(eval(expression, self._variables), digits)
        except _BlankError:
            return None, f"{expression} has no value. Fill in the cell above, and run it"
        except Exception as error:  # Whatever the student's code raises.
            return None, f"{expression} raised {type(error).__name__}: {error}".rstrip(".")
        seal = hashlib.sha256(repr((task, expression, plain)).encode()).hexdigest()
        shown = textwrap.shorten(repr(plain), 2 * _COLUMNS, placeholder=" ...")
        return seal[:_SEAL_LENGTH], f"{expression} is {shown}"

    def _refuse_blanks(self, expression: str) -> None:
        """Raise if any part of an expression is unanswered, before it fails with a vaguer error."""
        for node in ast.walk(ast.parse(expression)):
            name = node.func if isinstance(node, ast.Call) else node
            if isinstance(name, ast.Name) and name.id in self._variables:
                value = eval(ast.unparse(node), self._variables)
                if value is None or value is Ellipsis:
                    raise _BlankError


class _BlankError(Exception):
    """An answer is still the placeholder of the starter code: None or an ellipsis."""


def _plain(value: Any, digits: int) -> Any:
    """Return a value as numbers, text and lists, so that an array, a Series and a list agree."""
    if value is None or value is Ellipsis:
        raise _BlankError
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, str):
        return " ".join(value.casefold().split())
    if isinstance(value, bool):
        return value
    if isinstance(value, Real):
        return _rounded(float(value), digits)
    if isinstance(value, Mapping | set):
        items = value.items() if isinstance(value, Mapping) else value
        return sorted((_plain(item, digits) for item in items), key=repr)
    if isinstance(value, Iterable):
        return [_plain(item, digits) for item in value]
    return str(value)


def _rounded(number: float, digits: int) -> float:
    if not math.isfinite(number):
        return number
    rounded = round(number + math.copysign(_NUDGE / 10**digits, number), digits)
    return int(rounded) if rounded.is_integer() else rounded


def _say(*lines: str) -> None:
    print(*(textwrap.fill(line, _COLUMNS) for line in lines), sep="\n")
