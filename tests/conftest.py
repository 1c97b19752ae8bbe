import nbformat
import pytest

from mg1teach.exercises.catalogue import NOTEBOOKS

# A test runs these in a folder of its own. nbval would run them here, and leave files behind.
collect_ignore_glob = ["released/*/notebooks"]


def pytest_addoption(parser):
    parser.addoption(
        "--require-browser",
        action="store_true",
        help="fail the browser tests, rather than skip them, if there is no browser",
    )
    parser.addoption(
        "--exhaustive", action="store_true", help="also run the slow sweeps over every lesson"
    )
    parser.addoption(
        "--unabridged", action="store_true", help="run everything, and cut no sweep short"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "exhaustive: a slow sweep, run only with --exhaustive")
    config.addinivalue_line("markers", "unabridged: repeats another test at full length")
    config.option.exhaustive |= config.option.unabridged


def pytest_collection_modifyitems(config, items):
    unasked = [mark for mark in ("exhaustive", "unabridged") if not config.getoption(mark)]
    slow = {item for item in items if any(map(item.get_closest_marker, unasked))}
    config.hook.pytest_deselected(items=list(slow))
    items[:] = [item for item in items if item not in slow]


@pytest.fixture
def write_lesson():
    """Write a small notebook: one Markdown cell, then any cells of code."""

    def write(path, prose, *code):
        cells = [nbformat.v4.new_markdown_cell(prose), *map(nbformat.v4.new_code_cell, code)]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)

    return write


@pytest.fixture
def foreign_kernel(tmp_path):
    """A Jupyter data folder whose "python3" is some other program, as users often have."""
    spec = tmp_path / "home" / "data" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    text = '{"argv": ["no-such-python"], "display_name": "Another", "language": "python"}'
    spec.write_text(text, encoding="utf-8")
    return spec.parents[2]


@pytest.fixture
def student(tmp_path, monkeypatch):
    """Work in a course folder, as a student does, with attempts recorded. Its lessons are empty."""
    folder = tmp_path / "mine"
    folder.mkdir()
    for name in [".mg1teach.json", *(f"{lesson.stem}.ipynb" for lesson in NOTEBOOKS.values())]:
        (folder / name).touch()
    monkeypatch.chdir(folder)
    monkeypatch.delenv("PYTEST_VERSION")
    return folder
