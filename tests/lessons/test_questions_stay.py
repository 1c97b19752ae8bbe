"""A question cannot drift from its checker: its numbers are pinned.

A released question is pinned by its release. A newer one is pinned by `questions.json`, which
`python tests/lessons/test_questions_stay.py` rewrites: run that only once its checker agrees.
"""

import json
import re
from pathlib import Path

import pytest

from mg1teach.course import versions

HERE = Path(__file__).parent
PINS = HERE / "questions.json"
_REFERENCE = (
    r"\]\([^)]*\)|\(\w{1,2}\.\d+\)|§[\w.]+|<a .*?>|(?i:lessons?|exercises?|sitting) \[?[\w.]+"
)
_WORDS = "two three four five six seven eight nine ten twelve twenty half twice third quarter"
_NUMBER = rf"\d+(?:\.\d+)?|\b(?:{'|'.join(_WORDS.split())})\b"


def questions(folder):
    """The numbers, in figures or words, between each exercise's heading and its hint."""
    found = {}
    for path in sorted(folder.glob("*.ipynb")):
        cells = json.loads(path.read_bytes())["cells"]
        text = "\n".join(versions.source(c) for c in cells if c["cell_type"] == "markdown")
        for name, asked in re.findall(
            r"^### Exercise (\S+) [^\n]*(.*?)<details>", text, re.M | re.S
        ):
            found[name] = " ".join(re.findall(_NUMBER, re.sub(_REFERENCE, " ", asked).lower()))
    return found


TODAY = questions(HERE.parents[1] / "notebooks")
RELEASED = {
    name: numbers
    for commit in versions.releases()
    for name, numbers in questions(HERE.parent / "released" / commit / "notebooks").items()
}


@pytest.mark.parametrize("name", RELEASED | TODAY)
def test_a_question_keeps_its_numbers(name):
    assert TODAY[name] == (json.loads(PINS.read_bytes()) | RELEASED).get(name), __doc__


def test_a_changed_number_is_noticed(tmp_path):
    text = (HERE.parents[1] / "notebooks" / "07_pk_mean.ipynb").read_text(encoding="utf-8")
    (tmp_path / "07.ipynb").write_text(text.replace("8 an hour", "9 an hour"), encoding="utf-8")
    assert questions(tmp_path)["7.2"] != RELEASED["7.2"]


if __name__ == "__main__":
    newer = {name: numbers for name, numbers in TODAY.items() if name not in RELEASED}
    PINS.write_text(json.dumps(newer, indent=1) + "\n", encoding="utf-8")
