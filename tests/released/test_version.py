"""pip upgrades only to a later version, so each release needs one of its own."""

import tomllib
from pathlib import Path

from packaging.version import Version

from mg1teach.course import versions

HERE = Path(__file__).parent


def test_the_version_is_later_than_that_of_every_recorded_release():
    project = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
    released = [Version(release["version"]) for release in versions.releases().values()]
    assert Version(project["project"]["version"]) > max(released)


def test_the_package_and_the_tests_record_the_same_releases():
    assert {path.parent.name for path in HERE.glob("*/interface.json")} == set(versions.releases())
