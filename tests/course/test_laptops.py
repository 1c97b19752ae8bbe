"""start.py, run as a student runs it on a tiny project, in the places where it can go wrong."""

import os
import shutil
import socket
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "mg1teach"
version = "1"
dependencies = {}
"""
# `python -m pip` finds this in the project's folder. It writes the .pth that hatchling writes.
PIP = """
import os, pathlib, sysconfig
pathlib.Path(sysconfig.get_path("purelib"), "_mg1teach.pth").write_bytes(os.getcwd().encode())
print("Installing collected packages: numpy, mg1teach")
"""
MAIN = "import os; print('opened', ascii(os.environ['MG1TEACH_FOLDER']))"
PYTHON = ".venv/Scripts/python.exe" if os.name == "nt" else ".venv/bin/python"


def clone(folder, *, real_pip=False, needs=()):
    (folder / "mg1teach").mkdir(parents=True)
    shutil.copy(ROOT / "start.py", folder)
    files = {"pyproject.toml": PROJECT.format(list(needs)), "mg1teach/__main__.py": MAIN}
    files |= {"mg1teach/__init__.py": "from mg1teach.part import X", "mg1teach/part.py": "X = 42"}
    files |= {} if real_pip else {"pip.py": PIP, "ensurepip.py": ""}
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command away from the clone, in an empty home. Return all that it prints."""
    (home := tmp_path / "home").mkdir()
    for name in ("MG1TEACH_FOLDER", "PYTHONPATH", "PYTHONUTF8"):
        monkeypatch.delenv(name, raising=False)

    def run(*command, status=0, **variables):
        env = os.environ | {"HOME": str(home), "USERPROFILE": str(home)} | variables
        done = subprocess.run(command, cwd=home, env=env, capture_output=True)
        said = (done.stdout + done.stderr).decode("ascii", "replace")
        assert done.returncode == status, said
        return said

    return run


@pytest.fixture(scope="module")
def code_page(tmp_path_factory):
    """The variables that make Python read text as a western Windows does."""
    if os.name == "nt":
        return {}
    folder = tmp_path_factory.mktemp("locales")
    command = ["localedef", "-i", "C", "-f", "CP1252", folder / "C.CP1252"]
    if not shutil.which("localedef") or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("no CP1252 locale can be made here")
    return {"LOCPATH": str(folder), "LC_ALL": "C.CP1252"}


def accented(parent, name):
    return parent / (name if os.name == "nt" else os.fsdecode(name.encode("cp1252")))


def a_kernel_finds_the_course(run, folder, **variables):
    """An editor starts .venv's Python itself, with none of start.py's variables."""
    return run(folder / PYTHON, "-c", "import mg1teach; print(mg1teach.X)", **variables).strip()


@pytest.mark.parametrize("real_pip", [False, pytest.param(True, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("name", ["José", "Álvaro"])
def test_an_accented_folder_under_a_legacy_code_page(tmp_path, run, code_page, name, real_pip):
    folder = clone(accented(tmp_path, name), real_pip=real_pip)
    if not real_pip:
        run(sys.executable, "-m", "venv", "--without-pip", folder / ".venv", **code_page)
    home = {"HOME": str(Path.home())}  # pip's settings may be there.
    assert "opened" in run(sys.executable, folder / "start.py", **code_page, **home)
    assert a_kernel_finds_the_course(run, folder, **code_page) == "42"


@pytest.mark.skipif(sys.version_info >= (3, 12, 4), reason="this Python reads a .pth as UTF-8")
def test_an_environment_that_a_pth_file_has_broken_is_mended(tmp_path, run, code_page):
    folder = clone(accented(tmp_path, "Álvaro"))
    run(sys.executable, "-m", "venv", "--without-pip", folder / ".venv", **code_page)
    there = "import os, sys; os.chdir(sys.argv[1])"
    run(folder / PYTHON, "-c", there + PIP, folder, **code_page)
    assert "UnicodeDecodeError" in run(folder / PYTHON, "-c", "", status=1, **code_page)
    said = run(sys.executable, folder / "start.py", **code_page)
    assert "opened" in said and "Making" not in said
    assert a_kernel_finds_the_course(run, folder, **code_page) == "42"


def test_the_course_is_found_though_every_pth_file_is_hidden(tmp_path, run):
    folder = clone(tmp_path / "course")
    venv.create(folder / ".venv", symlinks=os.name != "nt")
    assert "Installing 2" in run(sys.executable, folder / "start.py")
    for path in list(folder.rglob("*.pth")):
        path.unlink()
    assert a_kernel_finds_the_course(run, folder) == "42"
    said = run(sys.executable, folder / "start.py")
    assert "opened" in said and "Installing" not in said


@pytest.mark.parametrize("status", [0, 1])
def test_setting_up_shows_progress_and_pip_s_words_only_on_failure(tmp_path, run, status):
    folder = clone(tmp_path / "course")
    venv.create(folder / ".venv", symlinks=os.name != "nt")
    # This pip goes on only when start.py has shown the stage that it has reached.
    waits = """
import sys, time
sys.stderr.buffer.write(b"WARNING: chatter \\xff\\n")
for _ in range(600):
    if "Installing 2 of them ." in open("shown").read():
        sys.exit(STATUS)
    time.sleep(0.05)
sys.exit(9)
"""
    (folder / "pip.py").write_text(PIP + waits.replace("STATUS", str(status)), encoding="utf-8")
    quick = "import start, sys; start.TICK = 0.02; sys.exit(start.main([]))"
    with (folder / "shown").open("wb") as shown:
        done = subprocess.run([sys.executable, "-c", quick], cwd=folder, stdout=shown, stderr=shown)
    said = (folder / "shown").read_text("ascii", "replace")
    assert done.returncode == status and "Installing 2 of them ." in said
    for words in ("chatter", "collected", "installation failed"):
        assert (words in said) == bool(status)
    assert ("Ready" in said) == ("opened" in said) == (not status)


@pytest.mark.skipif(os.name == "nt", reason="chmod does not protect a folder on Windows")
@pytest.mark.parametrize("set_up", [True, pytest.param(False, marks=pytest.mark.exhaustive)])
def test_a_read_only_clone(tmp_path, run, set_up):
    folder = clone(tmp_path / "course")
    student = [sys.executable, folder / "start.py"]
    if set_up:
        venv.create(folder / ".venv", symlinks=True)
        run(*student)
    if os.geteuid() == 0:  # Give up root's power to write anywhere.
        if not shutil.which("setpriv"):
            pytest.skip("root can write anywhere")
        student = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all", *student]
    run("chmod", "-R", "a-w", folder)
    try:
        said = run(*student)
    finally:
        run("chmod", "-R", "u+w", folder)
    assert f"opened {str(tmp_path / 'home' / 'my-course')!a}" in said
    assert ("read-only" in said) == (tmp_path / "home" / ".mg1teach").exists() == (not set_up)


@pytest.mark.exhaustive
def test_the_real_pip_s_failures_are_told_apart(tmp_path, run):
    folder = clone(tmp_path / "course", real_pip=True, needs=["numpy<0"])
    start = [sys.executable, folder / "start.py"]
    assert "no ready-made version for" in run(*start, status=1, HOME=str(Path.home()))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        index = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        pip = {"PIP_CONFIG_FILE": os.devnull, "PIP_INDEX_URL": index, "PIP_RETRIES": "1"}
        assert "Check the connection" in run(*start, status=1, no_proxy="127.0.0.1", **pip)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("platform", "versions"),
    [
        ("x86_64-pc-windows-msvc", ["3.11", "3.12", "3.13", "3.14"]),
        ("aarch64-pc-windows-msvc", ["3.12", "3.13", "3.14"]),
        ("x86_64-apple-darwin", ["3.11", "3.12", "3.13", "3.14"]),
        ("aarch64-apple-darwin", ["3.11", "3.12", "3.13", "3.14"]),
    ],
)
def test_wheels_alone_are_enough(run, platform, versions):
    """pip cannot do this for another system: it would read the markers as for this one."""
    command = [sys.executable, "-m", "uv", "pip", "compile", ROOT / "pyproject.toml"]
    command += ["--only-binary=:all:", "--python", sys.executable, "--python-platform", platform]
    for version in versions:
        chosen = run(*command, "--python-version", version, HOME=str(Path.home()))
        assert ("pywinpty==" in chosen) == ("windows" in platform)
