"""How large a file may be. Each limit is checked before the memory or the time is spent."""

from comove._base.errors import InputError

BYTES = 100_000_000
UNPACKED_BYTES = 250_000_000
CELLS = 10_000_000
WORKBOOK_CELLS = 3_000_000
LINES = 2_000_000
SERIES = 20_000
#: Series times periods, with the gaps.
VALUES = 20_000_000


def check(count: int, limit: int, what: str) -> None:
    """Refuse a file that has more of something than the limit."""
    if count > limit:
        raise InputError(
            f"The file is too large, with more than {limit:,} {what}: save a copy with only the "
            "series and periods that you need."
        )
