"""Checks on arguments that are not series."""

import math
from collections.abc import Collection, Hashable, Iterable
from difflib import get_close_matches
from numbers import Integral, Real

from comove._base.errors import InputError


def whole_number(name: str, value: object, low: int, high: int | None = None, why: str = "") -> int:
    """Return `value` as an int between `low` and `high`; `why` explains the limits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        value = int(value)
        if low <= value and (high is None or value <= high):
            return value
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    reason = f" ({why})" if why else ""
    raise InputError(f"{name} is {value!r}: choose a whole number {span}{reason}.")


def whole_numbers(
    name: str, values: object, low: int, high: int | None = None, why: str = ""
) -> tuple[int, ...]:
    """Return one or more whole numbers, sorted and without repeats."""
    items = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    checked = {whole_number(f"A value in {name}", item, low, high, why) for item in items}
    if not checked:
        raise InputError(f"{name} is empty: give at least one value.")
    return tuple(sorted(checked))


def real_number(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Return `value` as a finite float between `low` and `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low <= number <= high:
            return number
    span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
    raise InputError(f"{name} is {value!r}: choose a number {span}.")


def whole_tuple(name: str, values: object, count: int) -> tuple[int, ...]:
    """Return exactly `count` whole numbers of 0 or more, in their order."""
    if not isinstance(values, tuple | list) or len(values) != count:
        raise InputError(f"{name} is {values!r}: give {count} whole numbers, as in {(1,) * count}.")
    return tuple(whole_number(f"A value in {name}", value, 0) for value in values)


def number_range(name: str, values: object, low: float) -> tuple[float, float]:
    """Return two numbers of at least `low`, the first below the second."""
    if isinstance(values, tuple | list) and len(values) == 2:
        first, second = (real_number(f"A value in {name}", value, low) for value in values)
        if first < second:
            return first, second
    raise InputError(f"{name} is {values!r}: give two numbers, the smaller first.")


def check_levels(level: object) -> list[float]:
    """Read one or more levels in per cent, or None for none."""
    if level is None:
        return []
    given = level if isinstance(level, Iterable) and not isinstance(level, str) else [level]
    return list(dict.fromkeys(real_number("A level, in per cent,", x, 1, 99.99) for x in given))


def true_or_false(name: str, value: object) -> bool:
    """Return `value` if it is a truth value: the text "False" must not count as true."""
    if value not in (True, False):
        raise InputError(f"{name} is {value!r}: choose True or False.")
    return bool(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    close = get_close_matches(str(value), list(choices), n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise InputError(f"Unknown {name} {value!r}: choose from {', '.join(choices)}.{hint}")


def split_countries(words: Iterable[str] | None) -> tuple[str | None, dict[str, str]]:
    """Read the codes of countries: the one for all series, and those given as NAME=CC."""
    usual = None
    by_series = {}
    for word in words or []:
        name, has_name, code = word.rpartition("=")
        if has_name:
            by_series[name] = code
        else:
            usual = code
    return usual, by_series


def country_by_series(
    words: Iterable[str] | None, names: Collection[Hashable]
) -> str | dict[Hashable, str | None] | None:
    """Turn what `split_countries` reads into the argument ``country`` of `comove.forecast`."""
    usual, by_series = split_countries([words] if isinstance(words, str) else words)
    for name in by_series:
        one_of("series for a country", name, list(map(str, names)))
    return {name: by_series.get(str(name), usual) for name in names} if by_series else usual
