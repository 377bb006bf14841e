import numpy as np
import pandas as pd
import pytest

import comove as cm


@pytest.fixture
def seal_of(monkeypatch):
    """Return the seal that a build would report for this answer."""
    answers = []
    monkeypatch.setattr("comove.chapters._lab.emit", lambda _, **facts: answers.append(facts))

    def seal(answer, task="task"):
        cm.chapters.Lab({"answer": answer}).check(task, ("answer", "", ""))
        return answers[-1]["seal"]

    return seal


@pytest.mark.parametrize(
    "alike",
    [
        [[1, 2 / 3], (1.0, 0.667), np.array([1, 0.66666]), pd.Series([1, 2 / 3], ["a", "b"])],
        [0, -0.0, -1e-12, np.float32(0), np.array(0)],
        [0.0625, 0.063, 0.0625 - 1e-15],
        [True, np.True_],
        ["Both", " both "],
        [{"a", "b"}, {"b", "A"}],
    ],
)
def test_one_answer_has_one_seal_however_it_is_written(seal_of, alike):
    assert len(set(map(seal_of, alike))) == 1


def test_other_answers_and_other_tasks_have_other_seals(seal_of):
    answers = [1, 1.001, -1, True, "1", [1], [1, 2], [2, 1], [[1], [2]], np.nan, np.inf]
    assert len({*map(seal_of, answers), seal_of(1, "other")}) == len(answers) + 1


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        ({"f": lambda: ...}, "f() has no value"),
        ({"f": lambda: None}, "f() has no value"),
        ({"f": lambda: 1 / 0}, "f() raised ZeroDivisionError"),
        ({}, "f() raised NameError"),
    ],
)
def test_a_blank_or_a_fault_gets_the_hint_and_stops_nothing(capsys, variables, said):
    lab = cm.chapters.Lab(variables)
    lab.check("task", ("f()", "seal", "Think."))
    out = capsys.readouterr().out
    assert said in out and out.endswith("Hint: Think.\n") and not lab.solved()


def test_a_blank_is_found_inside_an_expression(capsys):
    cm.chapters.Lab({"weights": ...}).check("task", ("len(weights)", "seal", "Think."))
    assert "has no value" in capsys.readouterr().out


def test_only_the_first_wrong_case_gives_its_hint_and_a_task_can_be_unsolved(seal_of, capsys):
    right, variables = seal_of(4), {"answer": 4}
    lab = cm.chapters.Lab(variables)
    lab.check("task", ("answer", right, "One."), ("1", "", "Two."), ("2", "", "Three."))
    assert capsys.readouterr().out.endswith("Not yet: 1 is 1.\nHint: Two.\n")
    lab.check("task", ("answer", right, "One."))
    assert lab.solved("task") and lab.solved() and not lab.solved("task", "unchecked")
    variables["answer"] = 5
    lab.check("task", ("answer", right, "One."))
    assert not lab.solved("task")


def test_a_check_needs_whole_cases():
    with pytest.raises(cm.InputError, match="expression, seal, hint"):
        cm.chapters.Lab({}).check("task", ("answer", "seal"))
