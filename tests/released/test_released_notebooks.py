"""A student's copy of a released lesson still runs, and its solutions still pass."""

import shutil
from pathlib import Path

import pytest
from working import work_through

RELEASED = sorted(Path(__file__).parent.glob("*/notebooks/*.ipynb"))
NOTEBOOKS = [path for path in RELEASED if path.stem not in ("formula_sheet", "glossary")]
DATA = Path(__file__).parents[2] / "notebooks" / "data"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_cells_run_and_solutions_pass(path, tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    asked, solved = work_through(path)
    assert asked and solved == asked
