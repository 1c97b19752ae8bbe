"""Colab's kernel, imitated: its versions, each lesson alone, and a first cell that installs."""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from mg1teach.course.copies import copy
from mg1teach.course.lessons import ORIGINALS, lessons_in, notebooks_in

pytestmark = pytest.mark.exhaustive

ROOT = Path(__file__).parents[2]
VIEW = "application/vnd.jupyter.widget-view+json"
NAMES = [p.name for p in notebooks_in(ORIGINALS) if b"explore." in p.read_bytes()]
FEW, REST = ("00", "13"), [pytest.mark.unabridged]  # The overview, and the lesson that reads files.
# From the lists in the repository googlecolab/backend-info: what the course could disturb.
PINS = """
anywidget==0.9.21 beautifulsoup4==4.13.5 ipykernel==6.17.1 ipython==7.34.0 ipywidgets==7.7.1
jupyter-client==7.4.9 jupyter-core==5.9.1 jupyter-server==2.20.0 jupyterlab-widgets==3.0.17
matplotlib==3.10.0 nbclassic==1.3.3 nbclient==0.10.4 nbconvert==7.17.2 nbformat==5.11.1
notebook==6.5.7 numpy==2.1.3 psutil==5.9.5 pyzmq==27.0.2 requests==2.32.4 scipy==1.16.3
setuptools==80.10.2 tornado==6.6 tqdm==4.67.3 traitlets==5.7.1 widgetsnbextension==3.6.10
"""
# What anywidget looks for, to know that it is on Colab.
COLAB = """
import sys, unittest.mock
sys.modules["google.colab.output"] = unittest.mock.Mock(**{"_widgets._installed_url": "manager"})
"""
# The messages that a page sends: from a plain slider, and from the viewer.
MOVES = """
from mg1teach import explore
shown = explore.cobweb(rho=0.5)
row, viewer, plain = shown.widget.children
row.children[0].set_state({"value": 2.0})
print(shown.values["rho"], "P = 0.500" in plain.value)
viewer.set_state({"places": shown.reel.places(shown.values | {"rho": 1.0})})
print(row.children[0].value)
"""
UPLOAD = """
from mg1teach import explore
upload = explore.Upload()
button, report = upload.widget.children
log = ("arrival,service\\n" + "".join(f"{2 * i + i % 3},1\\n" for i in range(40))).encode()
button.set_state({"metadata": [{"name": "a.csv"}], "data": [memoryview(log)], "_counter": 1})
print(len(upload.log), sum(hasattr(part, "children") for part in report.children))
button.set_state({"value": [{"name": "b.csv", "content": memoryview(log + b"90,1")}]})
print(len(upload.log), *upload._repr_mimebundle_()[1].popitem()[1])
"""


def output_of(*command):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_alone(cells, folder):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(COLAB), *cells])
    NotebookClient(notebook, kernel_name="colab", timeout=900).execute(cwd=str(folder))
    return [cell.get("outputs", []) for cell in notebook.cells[1:]]


def cells_of(path):
    return nbformat.read(path, as_version=4).cells


@pytest.fixture(scope="module")
def colab(tmp_path_factory):
    """Yield the edition's folder, and the packages before and after its first cell has run."""
    if sys.platform != "linux" or sys.version_info >= (3, 14):
        pytest.skip("Colab's versions are for Linux, and Python up to 3.13")
    home = tmp_path_factory.mktemp("colab")
    venv.create(home / "env", symlinks=True)
    python = str(home / "env" / "bin" / "python")
    kernel = {"argv": [python, "-m", "ipykernel_launcher", "-f", "{connection_file}"]}
    (spec := home / "kernels" / "colab" / "kernel.json").parent.mkdir(parents=True)
    spec.write_text(json.dumps(kernel | {"display_name": "Colab"}), encoding="utf-8")
    output_of(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", home, ROOT)
    copy(home / "edition", install_from=next(home.glob("*.whl")).as_uri())

    def packages():
        return set(output_of(python, "-m", "pip", "list", "--format=freeze").split())

    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        patch.setenv("JUPYTER_PATH", os.fspath(home))
        patch.setenv("IPYTHONDIR", os.fspath(home / "ipython"))
        uv = [sys.executable, "-m", "uv", "pip", "install", "--python", python]
        output_of(*uv, "pip", *PINS.split())
        before = packages()
        installer = cells_of(lessons_in(home / "edition")[0])[0]
        run_alone([installer, nbformat.v4.new_code_cell("import mg1teach.explore")], home)
        yield home / "edition", before, packages()


def test_installing_the_course_changes_nothing_that_colab_has(colab):
    _, before, after = colab
    assert "ipywidgets==7.7.1" in before and before <= after
    assert any(line.startswith("mg1teach==") for line in after - before)


@pytest.mark.parametrize("name", [pytest.param(n, marks=REST * (n[:2] not in FEW)) for n in NAMES])
def test_a_lesson_runs_alone_with_its_explorers(colab, name, tmp_path):
    saved = cells_of(colab[0] / name)
    explorers = 0
    for cell, outputs in zip(saved, run_alone(cells_of(colab[0] / name), tmp_path), strict=True):
        warned = [o.text for o in outputs if o.get("name") == "stderr"]
        assert not warned or any(o.get("name") == "stderr" for o in cell.outputs), warned
        for output in cell.get("outputs", []):
            if "alt" in output.get("metadata", {}).get("image/png", {}):
                assert any(
                    {VIEW, "image/png"} <= set(o.get("data", {})) and "colab" in o.metadata[VIEW]
                    for o in outputs
                ), cell.source
                explorers += 1
    assert explorers


def test_an_explorer_follows_its_controls(colab, tmp_path):
    (outputs,) = run_alone([nbformat.v4.new_code_cell(MOVES)], tmp_path)
    assert "".join(output.text for output in outputs).split() == ["2.0", "True", "1.0"]


def test_the_upload_button_reports_on_a_log(colab, tmp_path):
    (outputs,) = run_alone([nbformat.v4.new_code_cell(UPLOAD)], tmp_path)
    assert "".join(output.text for output in outputs).split() == ["40", "3", "41", "colab"]


def test_jupyterlab_is_not_started_on_widgets_that_it_cannot_show(colab, tmp_path):
    command = [colab[0].parent / "env" / "bin" / "mg1teach", "--no-browser"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
    assert done.returncode == 1 and b"pip install --upgrade ipywidgets" in done.stderr
