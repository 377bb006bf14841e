"""Run the US Census Bureau's X-13ARIMA-SEATS program.

It gets a temporary folder and a time limit. Its input holds numbers and fixed keywords only: no
name or other text of the user's.
"""

import html
import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from comove._arima import Orders
from comove._base import x13_program
from comove._base.errors import FitError, InputError, note_transient_failures
from comove._base.series import Floats
from comove._base.x13_program import is_available as is_available
from comove._compute import cache

# The ways to get an ARIMA model.
_MODELS = {
    "auto": "automdl{}",
    "unmixed": "automdl{mixed=no}",
    "airline": "arima{model=(0 1 1)(0 1 1)}",
}
# What to do with the model, and the tables of trend and season that this writes.
_TASKS = {
    "identify": ("", {}),
    "X-11": ("x11{mode=add save=(d10 d12)}", {"trend": "d12", "season": "d10"}),
    "SEATS": ("seats{save=(s10 s12)}", {"trend": "s12", "season": "s10"}),
}

#: How many forecasts the program has room for, after the longest series.
X13_LEADS = 60


class X13Error(FitError):
    """X-13ARIMA-SEATS is missing, or did not finish."""


@dataclass(frozen=True, eq=False)
class X13Result:
    """The model that was fitted, the one that SEATS split, and the parts in the series' units."""

    orders: Orders
    split_orders: Orders
    parts: dict[str, Floats]


class X13Choices(NamedTuple):
    """What the automatic procedure chose, with the program's regressors and those `given` it."""

    log: bool
    calendar: tuple[str, ...]
    orders: Orders
    given: tuple[str, ...] = ()


class X13Calendar(NamedTuple):
    """The first date as the program is told it, and the regressors that it is to test.

    Those `built_in` are its own, and follow from that date. Those `given` are tested together, and
    run `X13_LEADS` periods past the series.
    """

    year: int
    season: int
    built_in: tuple[str, ...]
    given: dict[str, Floats]


def x13_capacity(period: int) -> int:
    """Return how many values the program's arrays hold, leaving room for its forecasts."""
    return 300 if period == 4 else 720


def run(
    y: Floats, period: int, model: str, task: str, time_limit: float, season: int = 1
) -> X13Result:
    """Fit a model and run one of `_TASKS`; the series starts in this `season` of the year."""
    x13_check(y, period, task)
    command, wanted = _TASKS[task]
    start = f"1901.{season:d}" if period > 1 else "1001"
    spec = f"transform{{function=none}}\n{_MODELS[model]}\n{command}"

    def missing(report: dict[str, str]) -> list[str]:
        if report.get("seatsadj") == "no":
            return list(wanted.values())
        # A model with no seasonal factor gives no season.
        return [wanted["season"]] if report.get("seatsadj") == "nosf" else []

    lengths = dict.fromkeys(wanted.values(), len(y))
    report, tables = _run_spec(y, period, start, spec, lengths, time_limit, missing)
    if wanted and not tables:  # The data cause this, so it is no transient failure.
        raise X13Error(
            f"SEATS finds no valid way to split the model {report['arimamdl']}: give it another "
            "model, or use another method."
        )
    parts = {part: tables[key] for part, key in wanted.items() if key in tables}
    fitted = report["arimamdl"]
    split = report.get("seatsmdl", fitted)
    return X13Result(_orders(fitted, period, report), _orders(split, period, report), parts)


def x13_orders(y: Floats, period: int, model: str, time_limit: float) -> Orders:
    """Return the orders that the program chooses, on as many of the latest values as it holds."""
    return cache.shared(_identify, (y[-x13_capacity(period) :], period, model, time_limit))


def _identify(task: tuple[Floats, int, str, float]) -> Orders:
    y, period, model, time_limit = task
    return run(y, period, model, "identify", time_limit).orders


def x13_forecast(
    y: Floats, period: int, calendar: X13Calendar, kept: X13Choices | None, time_limit: float
) -> tuple[X13Choices, Floats]:
    """Return the program's choices and forecasts.

    Outliers are sought each time. Without `kept`, so are the logarithm, calendar and orders.
    """
    x13_check(y, period, "forecast")
    if kept is None:
        function = "auto" if y.min() > 0 else "none"
        tests = [*calendar.built_in, "user"] if calendar.given else calendar.built_in
        regression = _argument("aictest", tests) + _user_regressors(calendar.given)
        model = "automdl{}"
    else:
        function = "log" if kept.log else "none"
        variables = ["const"] * kept.orders.constant + list(kept.calendar)
        given = {name: x for name, x in calendar.given.items() if name in kept.given}
        regression = _argument("variables", variables) + _user_regressors(given)
        model = f"arima{{model={kept.orders._replace(constant=False)}}}"
    if regression:
        model = f"regression{{{regression}}}\n{model}"
    spec = (
        f"transform{{function={function}}}\n{model}\noutlier{{types=(ao ls tc)}}\n"
        f"forecast{{maxlead={X13_LEADS} save=(fct)}}"
    )
    first = f"{calendar.year:d}.{calendar.season:d}"
    report, tables = _run_spec(y, period, first, spec, {"fct": X13_LEADS}, time_limit)
    return kept or _choices(report, period, calendar), tables["fct"]


def _argument(name: str, words: Sequence[str]) -> str:
    return f"{name}=({' '.join(words)})\n" if words else ""


def _user_regressors(given: dict[str, Floats]) -> str:
    """Write regressors with a period to each line, since the program cuts long lines."""
    if not given:
        return ""
    rows = (" ".join(f"{x:.10f}" for x in row) for row in zip(*given.values(), strict=True))
    return _argument("user", list(given)) + _argument("data", [f"{row}\n" for row in rows])


def _choices(report: dict[str, str], period: int, calendar: X13Calendar) -> X13Choices:
    built_in = ["td"] * any(key.startswith("Trading Day$") for key in report)
    built_in += ["td1coef"] * any(key.startswith("1-Coefficient") for key in report)
    found = (re.match(r"Easter\[(\d+)\]\$", key) for key in report)
    built_in += [f"easter[{int(match[1])}]" for match in found if match]
    given = tuple(name for name in calendar.given if f"User-defined${name}" in report)
    is_log = report.get("aictrans", "").startswith("Log")
    return X13Choices(is_log, tuple(built_in), _orders(report["arimamdl"], period, report), given)


def _run_spec(
    y: Floats,
    period: int,
    start: str,
    spec: str,
    lengths: dict[str, int],
    time_limit: float,
    missing: Callable[[dict[str, str]], list[str]] = lambda report: [],
) -> tuple[dict[str, str], dict[str, Floats]]:
    """Run a spec file. Return its diagnostics (.udg), and the tables but for those `missing`."""
    # The program's tolerances and formats suit values of about this size.
    scale = float(np.ptp(y)) / 100
    series = f'series{{file="a.dat" format="free" start={start} period={period:d}}}'
    with tempfile.TemporaryDirectory(prefix="comove-x13-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "a.spc").write_text(f"{series}\n{spec}\nestimate{{maxiter=3000}}\n", "ascii")
        np.savetxt(folder / "a.dat", y / scale, fmt="%.10f")
        status = _execute(folder, time_limit)
        lines = (line.partition(":") for line in _read(folder / "a.udg").splitlines())
        report = {key: value.strip() for key, _, value in lines}
        expected = [key for key in lengths if key not in missing(report)]
        read = {key: _table(folder / f"a.{key}", lengths[key]) for key in expected}
        tables = {key: scale * table for key, table in read.items() if table is not None}
        # It can stop on an error and still exit with status 0.
        has_failed = "errorstop" in report or "arimamdl" not in report
        if status or has_failed or len(tables) < len(expected):
            raise _failure(folder, status)
    return report, tables


def x13_check(y: Floats, period: int, task: str) -> None:
    """Refuse a series that the program cannot take."""
    if period not in (4, 12) and not (period == 1 and task == "identify"):
        raise InputError(
            f"period is {period}, and X-13ARIMA-SEATS takes monthly or quarterly seasons: "
            "use another method."
        )
    shortest = max(4 * period, 16)
    if not shortest <= len(y) <= x13_capacity(period):
        raise InputError(
            f"There are {len(y)} observations, and X-13ARIMA-SEATS takes from {shortest} to "
            f"{x13_capacity(period)}: change the sample."
        )
    if np.ptp(y) == 0:
        raise InputError("A series is constant, so X-13ARIMA-SEATS has nothing to model: drop it.")


def _execute(folder: Path, time_limit: float) -> int:
    program = x13_program.find()
    if program is None:
        raise _transient_failure(f"X-13ARIMA-SEATS is not available: {x13_program.HOW_TO_GET}.")
    try:
        return subprocess.run(
            [str(program), "a", "-s"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=time_limit,
        ).returncode
    except subprocess.TimeoutExpired:
        raise _transient_failure(
            f"X-13ARIMA-SEATS was stopped after {time_limit:g} seconds: raise time_limit."
        ) from None
    except OSError as error:
        raise _transient_failure(
            f"X-13ARIMA-SEATS could not start from {program} ({error.strerror}): install it again, "
            "or set COMOVE_X13 to its path, or to none to do without it."
        ) from None


def _read(path: Path) -> str:
    return path.read_text(encoding="latin-1") if path.is_file() else ""


def _table(path: Path, length: int) -> Floats | None:
    try:
        values = np.array([float(line.split()[1]) for line in _read(path).splitlines()[2:]])
    except (IndexError, ValueError):
        return None
    return values if len(values) == length and np.isfinite(values).all() else None


def _failure(folder: Path, status: int) -> X13Error:
    """Return the error of a run. It is transient unless the program reports an error itself."""
    message = _first_error(folder)
    if message and status >= 0 and "Unable to open" not in message:
        remedy = "try another sample or another method"
        return X13Error(f"X-13ARIMA-SEATS failed ({message}): {remedy}.")
    message = message or f"it gave no result, and exit status {status}"
    remedy = "check that memory and disk have room, or try another method"
    return _transient_failure(f"X-13ARIMA-SEATS failed ({message}): {remedy}.")


def _first_error(folder: Path) -> str:
    """Return the first error in the file of the HTML build, or of the text build."""
    page = _read(folder / "a_err.html").replace("</p>", "\n\n")
    text = html.unescape(re.sub(r"<[^>]*>", " ", page)) + _read(folder / "a.err")
    found = re.search(r"ERROR:\s*\S.*?(?=\n\s*\n|ERROR:|\Z)", text, re.DOTALL)
    return " ".join(found[0].split())[:300] if found else ""


def _transient_failure(message: str) -> X13Error:
    """Return an error that another try might not meet, and keep what follows out of the cache."""
    note_transient_failures(message)
    return X13Error(message)


def _orders(text: str, period: int, report: dict[str, str]) -> Orders:
    constant = any(key.startswith("Constant$") for key in report)
    numbers = [*map(int, re.findall(r"\d+", text)), 0, 0, 0]
    return Orders(tuple(numbers[:3]), tuple(numbers[3:6]), period, constant)
