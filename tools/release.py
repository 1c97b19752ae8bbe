"""Record a release, so that later ones keep faith with it: `python tools/release.py COMMIT`.

Its lessons' fingerprints go into the package, where `update` and opening recognise copies by them.
Its interface, and its notebooks without their outputs, go into `tests/released/COMMIT/`.
docs/releasing.md has the other steps.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from mg1teach.course import versions

ROOT = Path(__file__).resolve().parent.parent
RELEASED = ROOT / "tests" / "released"


def version_in(tree: Path) -> str:
    return tomllib.loads((tree / "pyproject.toml").read_text("utf-8"))["project"]["version"]


def fingerprint(commit: str, tree: Path) -> None:
    files, code, lessons = {}, set(), tree / "notebooks"
    for path in sorted(filter(Path.is_file, lessons.glob("**/*"))):
        name, content = path.relative_to(lessons).as_posix(), path.read_bytes()
        files[name] = versions.to_text(versions.fingerprint(name, content))
        if name.endswith(".ipynb"):
            code.update(versions.lesson_code(json.loads(content)["cells"]))
    release = {"version": version_in(tree), "files": files, "code": sorted(code)}
    versions.RELEASES.write_bytes(versions.serialise(versions.releases() | {commit: release}))


def without_outputs(path: Path) -> bytes:
    """A notebook with a line for each cell, which keeps it small."""
    notebook = json.loads(path.read_bytes())
    lines = []
    for cell in notebook.pop("cells"):
        cell["source"] = versions.source(cell)
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
        lines.append(json.dumps(cell, ensure_ascii=False))
    return (
        '{"cells": [\n' + ",\n".join(lines) + "\n], " + json.dumps(notebook)[1:] + "\n"
    ).encode()


def keep_for_tests(commit: str, tree: Path) -> None:
    (RELEASED / commit / "notebooks").mkdir(parents=True, exist_ok=True)
    for path in tree.glob("notebooks/*.ipynb"):
        (RELEASED / commit / "notebooks" / path.name).write_bytes(without_outputs(path))
    describe = [sys.executable, str(RELEASED / "interface.py")]
    interface = subprocess.check_output(describe, env=os.environ | {"PYTHONPATH": str(tree)})
    (RELEASED / commit / "interface.json").write_bytes(interface)


def main(commit: str) -> None:
    if commit in versions.releases():
        sys.exit(f"{commit} is already recorded.")
    git = subprocess.run(["git", "archive", "--format=zip", commit], cwd=ROOT, capture_output=True)
    if git.returncode:
        sys.exit(f"git cannot give {commit}: {git.stderr.decode(errors='replace').strip()}")
    with tempfile.TemporaryDirectory() as tree:
        zipfile.ZipFile(io.BytesIO(git.stdout)).extractall(tree)
        version = version_in(Path(tree))
        if version in [release["version"] for release in versions.releases().values()]:
            sys.exit(f"Version {version} has been released, so pip would not upgrade to {commit}.")
        keep_for_tests(commit, Path(tree))
        fingerprint(commit, Path(tree))
    print(f"Recorded {commit} as {version}. Now raise the version in pyproject.toml, and commit.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
