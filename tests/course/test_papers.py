"""`mg1teach paper`, as a lecturer uses it."""

import csv
import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from mg1teach.__main__ import main
from mg1teach.course.papers import printed

DESK = '''
from mg1teach.exercises import *

@family("desk", lesson=40, marks=3, rate=range(1, 13), who=["Cars", "Vans"])
def _(rate, who):
    """@who come at @rate an hour, and 10 an hour can be served. Find the mean number present.
    --- fields
    L
    --- hint
    Mind the load.
    --- solution
    Worked out, it is $@answer$."""
    answer = rate / (10 - rate) if rate < 10 else float("inf")
    return Number(answer, [(rate / 10, "That is the load.")]), {"answer": answer}
'''


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(printed, "write_font", lambda path, text: path.write_bytes(b""))  # Slow.


@pytest.fixture
def paper(capsys):
    def run(*words):
        main(["paper", *map(str, words)])
        return capsys.readouterr().out

    return run


def edition(code=DESK, lessons=(2, 3, 40)):
    Path("ours").mkdir()
    for name in [".mg1teach.json", *(f"{number:02}_lesson.ipynb" for number in lessons)]:
        Path("ours", name).touch()
    Path("ours/own_exercises.py").write_text(code, encoding="utf-8")
    return "--from", "ours"


OWN = "--lessons", 40, "--problems", 1


def files(folder):
    paths = sorted(path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def key(folder):
    with open(Path(folder, "lecturer/key.csv"), encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def page(*path):
    return BeautifulSoup(Path(*path).read_bytes(), "html.parser")


def sections(*path):
    return [" ".join(part.text.split()) for part in page(*path).select("section")]


def test_every_version_has_the_same_families_and_marks_with_other_numbers(paper):
    paper("hw", "--lessons", "5-7", "--problems", 3, "--versions", 10, "--seed", 1)
    assert [name for name in files("hw") if "paper-" not in name] == [
        f"lecturer/{name}" for name in ["all-papers.html", "key.csv", "scheme.html", "seed.txt"]
    ]
    papers = [sections("hw", f"students/paper-{number:02}.html") for number in range(1, 11)]
    assert [len(set(column)) for column in zip(*papers, strict=True)] == [10] * 3
    assert sum(papers, []) == sections("hw/lecturer/all-papers.html")
    shapes = {
        tuple((r["lesson"], r["family"], r["marks"]) for r in key("hw") if r["version"] == str(n))
        for n in range(1, 11)
    }
    (shape,) = shapes
    assert {lesson for lesson, _, _ in shape} == {"5", "6", "7"}
    assert f"for {sum(int(m) for _, _, m in shape)} marks" in page("hw/students/paper-01.html").text


def test_the_key_and_the_scheme_answer_the_printed_question(paper):
    paper("hw", *edition(), *OWN, "--versions", 24)
    schemes, instructions = sections("hw/lecturer/scheme.html"), set()
    for number, row in enumerate(key("hw"), 1):
        (text,) = sections(f"hw/students/paper-{number:02}.html")
        rate = int(re.search(r"come at (\d+)", text)[1])
        right = sum(n * (1 - rate / 10) * (rate / 10) ** n for n in range(999))
        assert float(row["answer"]) == (float(f"{right:.3g}") if rate < 10 else float("inf"))
        scheme = schemes[number - 1]
        assert f"come at {rate} " in scheme and f"L: {row['answer']}" in scheme
        assert "Worked out" in scheme and "That is the load." in scheme
        instructions.add(text.partition("present.")[2])
    assert number == 24
    assert instructions == {
        " Give your answer to 3 significant figures. For an infinite answer, give inf. L"
    }


def test_a_seed_repeats_a_paper_and_only_the_lecturer_has_it(paper):
    said = paper("a/hw", "--lessons", "7", "--problems", 2, "--versions", 3)
    options = files("a/hw")["lecturer/seed.txt"].decode().splitlines()[-1].split()
    seed = options[-1]
    assert int(seed) > 2**64 and seed not in said
    assert [name for name, data in files("a/hw").items() if seed.encode() in data] == [
        "lecturer/seed.txt"
    ]
    for name, content in files("a/hw").items():
        if name.startswith("students"):
            assert not any(row["family"].encode() in content for row in key("a/hw"))
            assert not re.search(rb"(?i)seed|slip:|mg1teach|<script|https?:", content)
    paper("b/hw", *options)
    assert files("b/hw") == files("a/hw")
    paper("c/hw", *options[:-2])
    assert key("c/hw") != key("a/hw")


def test_more_versions_of_a_paper_leave_the_first_as_they_were(paper):
    options = [*edition(), *OWN, "--seed", 3, "--versions"]
    for versions in 5, 30, 60:
        paper(versions, *options, versions)
    first, more, most = (sections(f"{n}/lecturer/all-papers.html") for n in (5, 30, 60))
    assert most[:30] == more and more[:5] == first


def test_versions_differ_as_far_as_they_can_and_it_says_how_far(paper):
    said = paper("hw", *edition(), *OWN, "--versions", 30)
    assert "only 24 different questions and 10 different answers" in said
    assert "only 24 of the papers can differ" in said and "key is inside" not in said
    assert len({row["answer"] for row in key("hw")[:10]}) == 10
    assert len(set(sections("hw/lecturer/all-papers.html")[:24])) == 24
    assert "only" not in paper("few", "--from", "ours", *OWN, "--versions", 10)


def test_it_keeps_to_the_edition_that_it_is_in_and_takes_its_own_family_first(paper, monkeypatch):
    edition(DESK + DESK.replace('"desk", lesson=40', '"stray", lesson=41'))
    monkeypatch.chdir("ours")
    said = paper("hw", "--problems", 3)
    assert {row["lesson"] for row in key("hw")} == {"2", "3", "40"}
    assert "Left out, as the edition lacks the lesson: stray." in said
    assert "Warning: the key is inside" in said
    assert list(files("hw"))[-1] == "students/paper-1.html"
    assert "1. desk" in paper("one", "--problems", 1)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--lessons 40 --problems 2", "allow 1 problem in html.*--problems 1 at most"),
        ("--lessons 2-5", "ours has no lesson 4-5; the lessons are 2-3,40-41"),
        ("--lessons 41", "no problems on lesson 41; the lessons that have some are 2-3,40"),
        ("--lessons 2 --problems 9 --format canvas", "(?s)at most.*Canvas cannot mark a formula"),
        ("--problems 0", "at least 1"),
        ("--versions 0", "from 1 to"),
        ("--from nowhere", "nowhere has no lessons"),
    ],
)
def test_an_impossible_request_says_what_is_possible(paper, words, said):
    with pytest.raises(SystemExit, match=said):
        paper("hw", *edition(lessons=(2, 3, 40, 41)), *words.split())
    assert not Path("hw").exists()


def test_an_error_in_a_rare_draw_is_named_with_its_line(paper):
    with pytest.raises(SystemExit, match="own_exercises.py, line 13: ZeroDivisionError"):
        paper("hw", *edition(DESK.replace("rate < 10", "rate <= 10")), *OWN)
    assert not Path("hw").exists()


def test_nothing_is_overwritten(paper):
    Path("hw").mkdir()
    Path("hw/notes.txt").write_text("mine")
    paper("hw", *edition(), *OWN)
    before = files("hw")
    with pytest.raises(SystemExit, match="already there"):
        paper("hw", "--format", "moodle")
    with pytest.raises(SystemExit, match="is a file"):
        paper("hw/notes.txt")
    assert files("hw") == before and before["notes.txt"] == b"mine"


@pytest.mark.parametrize("step", ["write_bytes", "rename"])
@pytest.mark.parametrize("fault", [OSError("The disk is full"), KeyboardInterrupt()])
def test_a_failure_leaves_nothing(paper, monkeypatch, step, fault):
    options, real = edition(), getattr(Path, step)

    def failing(path, argument):
        if path.name in ("key.csv", "students"):
            raise fault
        return real(path, argument)

    monkeypatch.setattr(Path, step, failing)
    with pytest.raises(SystemExit, match="full|interrupted"):
        paper("term/hw", *options, *OWN)
    assert [path.name for path in Path().iterdir()] == ["ours"]


def test_a_lecturers_text_stays_text(paper):
    odd = "<script>x</script> & {{ y }}"
    code = DESK.replace("    L\n", f"    =1+1 {odd}\n").replace("That is the load.", odd)
    code = code.replace("Find the", odd + r" $a<b \\text{<i>}$ Find the").replace("Worked", odd)
    paper("R&D &lt; 1", *edition(code), *OWN)
    for name, times in ("students/paper-1.html", 2), ("lecturer/scheme.html", 4):
        shown = page("R&D &lt; 1", name)
        assert not shown.select("script, i") and shown.text.count(odd) == times
        assert shown.h1.text.startswith("R&D &lt; 1") and shown.math.text == "a<b<i>"
    assert key("R&D &lt; 1")[0]["asked"] == f"'=1+1 {odd}"


def test_a_family_with_a_picture_is_left_out(paper):
    said = paper("hw", *edition(DESK.replace("Find", "![](desk.png) Find")), "--problems", 1)
    assert "Left out, as a paper cannot carry a picture: desk." in said
    assert key("hw")[0]["family"] != "desk"


def test_formulas_bring_their_font(paper, monkeypatch):
    from mg1teach.course.site.font import write_font

    monkeypatch.setattr(printed, "write_font", write_font)
    paper("hw", *edition(), *OWN)
    assert b"data:font/woff;base64,d09GR" in files("hw")["lecturer/scheme.html"]  # "wOFF"
    assert b"@font-face" not in files("hw")["students/paper-1.html"]  # It has no formula.
