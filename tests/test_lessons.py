"""Every lesson runs as it is handed out, and its checks tell solutions from mistakes."""

import re

import nbformat
import numpy as np
import pytest

import workbench as wb
from workbench.basics.resources import NOTEBOOKS
from workbench.reports.notebooks import execute
from workbench.reports.pages import PLOTLY
from workbench.teaching.marking import agrees, as_function, marker, of_kind, require

TEACHING = NOTEBOOKS / "teaching"
LESSONS = [f"{number}-{topic}" for number, topic in enumerate(["tour", *wb.PROBLEMS, "analyst"])]


def outputs_of(cells):
    return [output for cell in cells for output in cell.get("outputs", [])]


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell.metadata.get("tags", [])]


def marks_in(cells):
    texts = [output.get("data", {}).get("text/plain", "") for output in outputs_of(cells)]
    found = re.findall(r"^Exercise (\d+): ([a-z ]+)\.", "\n".join(texts), re.MULTILINE)
    return [(int(exercise), outcome) for exercise, outcome in found]


def warns(cell):
    return any("Warning" in output.get("text", "") for output in outputs_of([cell]))


def run(notebook, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("TMPDIR", str(folder))
    nbformat.write(notebook, "lesson.ipynb")
    cells = execute(folder / "lesson.ipynb", folder / "run.ipynb", parameters={}, seconds=600).cells
    assert any(PLOTLY in output.get("data", {}) for output in outputs_of(cells))
    warning = [cell for cell in cells if warns(cell)]
    assert warning == tagged(cells, "warns")
    return cells


def test_a_teachers_notebook_runs_as_it_is_shipped(tmp_path, monkeypatch):
    notebook = TEACHING / "solutions" / "0-tour.ipynb"
    monkeypatch.chdir(notebook.parent)
    cells = execute(notebook, tmp_path / "run.ipynb", parameters={}, seconds=600).cells
    assert marks_in(tagged(cells, "lesson")) == []
    assert marks_in(tagged(cells, "solution")) == [(number, "right") for number in (1, 2, 3, 4)]


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_and_its_solutions(name, tmp_path, monkeypatch):
    lesson = nbformat.read(TEACHING / f"{name}.ipynb", 4)
    solutions = nbformat.read(TEACHING / "solutions" / f"{name}.ipynb", 4).cells
    handed_out = len(lesson.cells)
    assert not tagged(lesson.cells, "solution")

    # The teacher's notebook begins by running the lesson. Here that is done in the open.
    [opening] = tagged(solutions, "lesson")
    assert f"%run ../{name}.ipynb" in opening.source
    lesson.cells += [cell for cell in solutions if cell is not opening]
    cells = run(lesson, tmp_path, monkeypatch)

    blanks = marks_in(cells[:handed_out])
    exercises = range(1, len(blanks) + 1)
    assert len(exercises) >= 4
    assert blanks == [(exercise, "no answer yet") for exercise in exercises]
    assert marks_in(tagged(cells, "solution")) == [(exercise, "right") for exercise in exercises]
    mistakes = set(marks_in(tagged(cells, "mistake")))
    assert mistakes == {(exercise, "not yet right") for exercise in exercises}


def check_a_number(answer):
    require(agrees(answer, 12), "Count <again>.")
    return "A dozen."


def check_a_function(answer):
    require(of_kind(as_function(answer)(), list, "a list") == [1], "One entry.")
    return "Well done."


@pytest.mark.parametrize(
    ("exercise", "answer", "words"),
    [
        (1, np.array([12.2]), "right. A dozen."),
        (1, 13, "not yet right. Count <again>."),
        (1, "twelve", "not yet right. The answer should be one number."),
        (1, [12, 12], "not yet right. The answer should be one number."),
        (1, ..., "no answer yet."),
        (2, lambda: None, "no answer yet."),
        (2, lambda: 1, "not yet right. The answer should be a list, but its type is int."),
        (2, [1], "not yet right. Pass the function itself, with no brackets after its name."),
    ],
)
def test_any_answer_gets_a_mark_in_words(exercise, answer, words):
    mark = marker(check_a_number, check_a_function)(exercise, answer)
    assert repr(mark) == f"Exercise {exercise}: {words}"
    assert "<again>" not in mark._repr_html_()


def test_an_exercise_that_does_not_exist():
    with pytest.raises(wb.InputError, match="exercises 1 to 1, and no 0"):
        marker(check_a_number)(0, 12)
