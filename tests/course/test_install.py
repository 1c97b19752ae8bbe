"""The package as it is installed away from the checkout, and the lists of what it needs."""

import ast
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

from mg1teach.course import versions
from mg1teach.course.lessons import notebooks_in

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
STRAYS = [
    "notebooks/.ipynb_checkpoints/04_extinction-checkpoint.ipynb",
    "notebooks/04_extinction-Copy1.ipynb",
    "notebooks/Untitled.ipynb",
    "notebooks/data/.ipynb_checkpoints/log-checkpoint.csv",
    "notebooks/data/__pycache__/record.pyc",
    "my-course/04_extinction.ipynb",
]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def course(checkout):
    folder = checkout / "notebooks"
    paths = [*notebooks_in(folder), *folder.glob("data/[!.]*.*")]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the project, littered as a working one is."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("mg1teach", "notebooks"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore", ".gitattributes"):
        shutil.copy(ROOT / name, folder)
    for name in STRAYS:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()
    return folder


@pytest.fixture(scope="module")
def wheel(checkout):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=checkout)
    return next(checkout.glob("dist/*.whl"))


@pytest.fixture(scope="module")
def git_url(checkout):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    settings = ["user.name=Test", "user.email=test@example.invalid", "commit.gpgsign=false"]
    git = ["git", *(word for setting in settings for word in ("-c", setting))]
    for step in (["init"], ["add", "."], ["commit", "--message=Test"]):
        run(*git, *step, cwd=checkout)
    return f"git+{checkout.as_uri()}"


def test_the_wheel_carries_the_lessons_and_no_strays(checkout, wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    package = [path for path in checkout.glob("mg1teach/**/*.*") if path.suffix != ".pyc"]
    expected = {path.relative_to(checkout).as_posix() for path in package}
    expected |= {f"mg1teach/notebooks/{name}" for name in course(checkout)}
    assert names == expected


@pytest.fixture
def scripts(tmp_path, monkeypatch):
    """The programs of a new environment, in `env`, that lacks only the course."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create(home := tmp_path / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    # Borrow the dependencies. A folder's own .pth files are not read, so the checkout stays out.
    borrowed = "\n".join(site.getsitepackages())
    Path(paths["purelib"], "borrowed.pth").write_text(borrowed, encoding="utf-8")
    return paths["scripts"]


@pytest.mark.exhaustive
def test_upgrading_a_wheel_and_updating_brings_the_new_lessons(wheel, scripts, tmp_path):
    """The old wheel has the last release's version and lessons. Its code is today's."""
    commit, release = list(versions.releases().items())[-1]
    old = tmp_path / "old"
    shutil.copytree(ROOT / "mg1teach", old / "mg1teach")
    shutil.copytree(ROOT / "tests" / "released" / commit / "notebooks", old / "notebooks")
    for name in ("README.md", "LICENSE"):
        shutil.copy(ROOT / name, old)
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    project = project.replace(f'"{PROJECT["version"]}"', f'"{release["version"]}"', 1)
    (old / "pyproject.toml").write_text(project, encoding="utf-8")
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=old)
    pip = [shutil.which("python", path=scripts), "-m", "pip", "install", *OFFLINE, "--no-compile"]
    run(*pip, "--ignore-installed", *old.glob("dist/*.whl"), cwd=tmp_path)
    command, lesson = shutil.which("mg1teach", path=scripts), tmp_path / "mine/04_extinction.ipynb"
    run(command, "copy", "mine", cwd=tmp_path)
    assert lesson.read_bytes() == (old / "notebooks" / lesson.name).read_bytes()
    lesson.write_bytes(lesson.read_bytes().replace(b'4.2\\", answer)', b'4.2\\", 0.123)'))

    assert "Successfully installed" in run(*pip, "--upgrade", wheel, cwd=tmp_path)
    run(command, "update", "mine", cwd=tmp_path)
    assert b'4.2\\", 0.123)' in lesson.read_bytes()
    for name, content in course(wheel.parents[1]).items():
        mine = versions.fingerprint(name, (tmp_path / "mine" / name).read_bytes())
        pairs = zip(mine, versions.fingerprint(name, content), strict=True)
        assert sum(ours != theirs for ours, theirs in pairs) == (name == lesson.name), name


@pytest.mark.parametrize("origin", ["wheel", "git_url"])
@pytest.mark.exhaustive
def test_an_installed_package_hands_out_the_course(origin, request, checkout, scripts, tmp_path):
    home, python = tmp_path / "env", shutil.which("python", path=scripts)
    target = request.getfixturevalue(origin)
    run(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", target, cwd=tmp_path)

    code = "from mg1teach.course.lessons import ORIGINALS; print(ORIGINALS)"
    assert Path(run(python, "-c", code, cwd=tmp_path).strip()).is_relative_to(home.resolve())
    command = shutil.which("mg1teach", path=scripts)
    run(command, "copy", "mine", cwd=tmp_path)
    for name, content in course(checkout).items():
        assert (tmp_path / "mine" / name).read_bytes() == content
    assert "Copied 0 files" in run(command, "copy", "mine", cwd=tmp_path)
    code = "from mg1teach import explore; print(explore.cobweb(rho=2).frame().sentence[2:])"
    assert "P = 0.500" in run(python, "-X", "utf8", "-c", code, cwd=tmp_path)


def test_conda_users_get_the_same_packages():
    text = (ROOT / "environment.yml").read_text(encoding="utf-8")
    *conda, by_pip = yaml.safe_load(text)["dependencies"]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]
    wanted += [f"python{PROJECT['requires-python']}", "pip", "--editable ."]
    conda = [line.replace("_", "-") for line in conda]  # conda-forge says jupyter_server.
    assert sorted(conda + by_pip["pip"]) == sorted(wanted)


def test_only_colab_s_old_ipywidgets_is_left_alone():
    (line,) = [line for line in PROJECT["dependencies"] if line.startswith("ipywidgets")]
    versions = ["7.6.5", "7.7.1", "7.7.5", "7.8.1", "8.0.4", "8.1.1", "8.1.2"]
    assert list(Requirement(line).specifier.filter(versions)) == ["7.7.1", "8.1.2"]


def test_everything_that_the_package_imports_is_declared():
    imported = set()
    for path in ROOT.glob("mg1teach/**/*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    declared = {re.match(r"[\w-]+", line)[0] for line in PROJECT["dependencies"]}
    providers = packages_distributions()
    for module in imported - sys.stdlib_module_names - {"mg1teach"}:
        assert {name.lower().replace("_", "-") for name in providers[module]} & declared, module
