"""The manual's examples run, its links lead somewhere, and its reference is whole."""

import doctest
import re
from pathlib import Path

import pytest

import mg1teach
from mg1teach import explore

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"```python\n(.*?)```", text(page), re.S)


@pytest.mark.parametrize("page", ["reference.md", "practice.md", "further-models.md"])
def test_the_reference_prints_what_it_says(page):
    result = doctest.testfile(str(ROOT / "docs" / page), False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_the_reference_names_all_that_is_exported():
    names = [*mg1teach.__all__, *(name for name in dir(mg1teach.MG1) if name[0] != "_")]
    assert [name for name in names if f"`{name}" not in text("docs/reference.md")] == []


def test_every_explorer_is_used_by_a_lesson():
    lessons = "".join(map(text, (ROOT / "notebooks").glob("*.ipynb")))
    explorers = filter(str.islower, explore.__all__)
    assert [name for name in explorers if f"explore.{name}(" not in lessons] == []


def test_the_figures_for_a_lecturers_notes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("".join(examples("docs/teaching.md")[:-1]), {"explore": explore})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cobweb.pdf", "kingman.svg"]


def test_an_explorer_of_your_own():
    example = examples("docs/teaching.md")[-1]
    *body, last = example.strip().splitlines()
    exec("\n".join(body), namespace := {})
    explorer = eval(last, namespace)
    row, picture, sentence = explorer.widget.children
    before = bytes(picture.value)
    row.children[0].value = 0.5
    assert "The mean is 1.25" in sentence.value  # ρ + ρ²(1 + c²) / (2(1 − ρ))
    assert bytes(picture.value) != before


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_anchors(page):
    prose = re.sub(r"`[^`\n]+`", "", text(page))
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
