import pytest

import comove as cm
from comove.chapters import declared

CELL = """
count = 3
share = 0.5
flag = False
month = "2014-02"
steps = [1, 3]
names = ("a", "b")
step: int | None = None
sizes: list[float] = []
"""


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("count", "-4", -4),
        ("share", "1", 1.0),
        ("flag", "True", True),
        ("flag", "no", False),
        ("month", "2013", "2013"),
        ("month", "None", "None"),
        ("steps", "6", [6]),
        ("steps", "1,3, 6", [1, 3, 6]),
        ("steps", "[1, 12]", [1, 12]),
        ("steps", "(1,)", [1]),
        ("names", "['Basic metals', 'Food']", ["Basic metals", "Food"]),
        ("names", "'Food, drink', Men's wear", ["Food, drink", "Men's wear"]),
        ("step", "4", 4),
        ("step", "None", None),
        ("sizes", "1,2.5", [1.0, 2.5]),
    ],
)
def test_a_value_takes_the_type_of_its_default(name, text, value):
    parsed = declared("chapter", CELL)[name].parse(text)
    assert (parsed, type(parsed)) == (value, type(value))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("count", "3.0"),
        ("count", "1 + 1"),
        ("count", "True"),
        ("count", "None"),
        ("count", ""),
        ("share", "nan"),
        ("share", "0,5"),
        ("flag", "maybe"),
        ("steps", "1,,3"),
        ("steps", "1 3"),
        ("steps", "[]"),
        ("step", "all"),
    ],
)
def test_a_value_of_another_type_is_refused(name, text):
    with pytest.raises(cm.InputError, match=f"Parameter {name} is .*: give"):
        declared("chapter", CELL)[name].parse(text)


@pytest.mark.parametrize("line", ["import os", "a = b", "a = None", "a = [1, 'b']", "a = ("])
def test_a_cell_that_is_not_plain_assignments_is_refused(line):
    with pytest.raises(cm.InputError, match=r"Chapter mine: .*parameters cell"):
        declared("mine", line)
