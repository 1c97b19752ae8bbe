"""The numbers in lesson 00's prose that no cell prints, and its check of the set-up."""

import importlib.util
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest

from mg1teach import explore
from mg1teach.exercises.lesson_00_start_here import CHECKERS
from mg1teach.explore.lesson_00_start_here import _scene
from mg1teach.explore.parts.service_laws import queue_at
from mg1teach.marking import Formula

FOLDER = Path(__file__).parents[2] / "notebooks"
CELLS = nbformat.read(FOLDER / "00_start_here.ipynb", 4).cells


def test_the_lesson_opens_on_a_moving_queue_that_needs_no_other_cell():
    title, picture = CELLS[:2]
    assert len(title.source.split()) < 40
    *imports, call = picture.source.splitlines()
    exec("\n".join(imports), namespace := {})
    explorer = eval(call, namespace)
    assert explorer.autoplay and explorer.controls["time"].play == 60


@pytest.mark.parametrize("law", explore.moving_queue().controls["law"].values)
def test_the_line_clears_at_half_load_and_outgrows_the_room_in_overload(law):
    def present(rho):
        return np.array([np.count_nonzero(_scene(rho, law).states(t)) for t in range(31)])

    assert present(0.5).max() >= 2 and np.count_nonzero(present(0.5) == 0) > 8
    assert present(1.3)[-1] > 10
    assert present(1.7)[-1] > _scene(1.7, law).room.places + 1
    assert _scene(1.7, law).visits.arrivals[-1] > 30, "the run must not dry up on the screen"


def test_the_toy_staircase_climbs_to_two_thirds():
    staircase = explore.first_staircase()
    assert "φ(0.400) = 0.496" in staircase.frame(steps=2).sentence
    assert "φ(0.496) = 0.548" in staircase.frame(steps=3).sentence
    assert min(np.roots([0.6, -1, 0.4])) == pytest.approx(2 / 3)


def test_the_moves_on_the_overview():
    def says(**values):
        return overview.frame(**values).sentence

    overview = explore.overview()
    assert next(iter(overview.controls)) == "rho"
    assert f"{queue_at(0.98, 'Exponential').pi_tail(15):.0%}" == f"{0.98**16:.0%}" == "72%"
    assert "busy period of 50.00" in says(rho=0.98)
    assert "null recurrent" in says(rho=1)
    assert "probability 0.769" in says(rho=1.3)
    for law, crowd in [("Deterministic", "2.40"), ("Hyperexponential", "8.80")]:
        assert f"holds {crowd} customers" in says(rho=0.8, law=law)
        assert "busy period of 5.00" in says(rho=0.8, law=law)
        assert queue_at(0.8, law).pi(0) == pytest.approx(0.2)


def test_the_clerks_capacity():
    most_per_hour = CHECKERS["0.4"].reference
    assert (most_per_hour(2, 10), most_per_hour(2, 100)) == (27, 29)


def test_a_kernel_without_widgets_is_told_what_it_lacks(monkeypatch, capsys):
    (probe,) = (cell for cell in CELLS if "find_spec" in cell.source)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: name != "ipywidgets" or None)
    exec(probe.source, {})
    said = capsys.readouterr().out
    assert "it lacks ipywidgets." in said
    assert any(f"## {said.split(chr(39))[1]}" in cell.source for cell in CELLS)


def test_the_work_for_each_minute_of_rest():
    mean_rest = 1 / 0.8
    work = queue_at(0.8, "Lognormal").mean_busy_period
    assert CHECKERS["0.5"].value({"rho": 0.8}) == pytest.approx(work / mean_rest)


def test_each_way_of_typing_a_formula_is_read_as_shown():
    (table,) = (cell.source for cell in CELLS if "| To say | Type |" in cell.source)
    typed = re.findall(r"`(.+?)`", "".join(re.findall(r"^\|.*", table, re.M)))
    meant = ["E[S^2]*lambda"] * 2 + ["0.5*mu/(s + mu)", "1/exp(t*mu)", "x^0.5", "-ln(1/x)"]
    ranges = dict.fromkeys(["lambda", "mu", "s", "t", "x", "E[S^2]"], (0.5, 3))
    for text, truth in zip(typed, [*meant, "mu > lambda/2"], strict=True):
        assert Formula(truth, ranges).judge(text)[0] == "right", text


def test_the_map_has_every_other_notebook():
    (the_map,) = (cell.source for cell in CELLS if cell.source.count("| The question |"))
    others = {path.name for path in FOLDER.glob("*.ipynb")} - {"00_start_here.ipynb"}
    assert set(re.findall(r"\((\w+\.ipynb)", the_map)) == others


def test_only_a_notebooks_reader_is_told_to_run_cells():
    about_jupyter = [cell for cell in CELLS if "Run All" in cell.source or "Shift+" in cell.source]
    assert about_jupyter
    assert all("notebook-only" in cell.metadata.get("tags", []) for cell in about_jupyter)
