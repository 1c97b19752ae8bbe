"""The glossary's form, and the links into and out of the help notebooks."""

import re
from functools import cache
from pathlib import Path

import pytest
from working import cells

FOLDER = Path(__file__).parents[2] / "notebooks"
HELP = sorted(path.name for path in FOLDER.glob("[a-z]*.ipynb"))
LESSONS = sorted(path.name for path in FOLDER.glob("[0-9][0-9]_*.ipynb"))


@cache
def prose(name):
    text = "\n".join(cell.source for cell in cells(FOLDER / name) if cell.cell_type == "markdown")
    return re.sub(r"```.*?```", "", text, flags=re.S)


def links(text):
    return re.findall(r"\]\((?=[\w#])(\w+\.ipynb)?(?:#([^)]+))?\)", text)


def entries():
    return re.findall(r"^\| \*\*(.+?)\*\* \| (.+) \| (.+) \|$", prose("glossary.ipynb"), re.M)


def spelling(term):
    return re.sub("[^a-z0-9 ]", "", re.sub("[-–]", " ", term.lower()))


@pytest.mark.parametrize("name", HELP + LESSONS)
def test_each_link_into_or_out_of_the_help_finds_its_notebook(name):
    ours = [(to or name, at) for to, at in links(prose(name)) if name in HELP or to in HELP]
    assert [(to, at) for to, at in ours if not (FOLDER / to).exists()] == []


def test_the_terms_are_in_order_under_their_letters():
    terms = [term for term, _, _ in entries()]
    assert terms == sorted(set(terms), key=lambda term: (spelling(term), term))
    filed = []
    for first, last, table in re.findall(
        r"## (\w) to (\w)\n\n((?:\|.*\n)+)", prose("glossary.ipynb")
    ):
        filed += re.findall(rf"^\| \*\*([{first}-{last}].*?)\*\*", table, re.M | re.I)
    assert filed == terms != []


def test_each_term_has_one_sentence_and_a_link():
    for term, meaning, where in entries():
        assert meaning.endswith(".") and ". " not in meaning, term
        assert links(where), term


def test_a_synonym_leads_straight_to_a_definition():
    meanings = {term: meaning for term, meaning, _ in entries()}
    pointers = [meaning for meaning in meanings.values() if meaning.startswith("See ")]
    assert pointers
    for pointer in pointers:
        term = re.fullmatch(r"See \*\*([^*]+)\*\*\.", pointer)[1]
        assert meanings[term] not in pointers, term


def test_the_textbooks_terms_are_here():
    wanted = {"Traffic intensity", "Utilisation", "Response time", "Distribution", "Convolution"}
    wanted |= {"Moment generating function", "Recurrent non-null", "Busy cycle", "Arrival theorem"}
    wanted |= {"Detailed balance", "Reversibility"}
    assert wanted - {term for term, _, _ in entries()} == set()


def test_a_law_is_a_named_result_and_never_a_distribution():
    names = r"(little's|conservation|forced flow|operational|response time) law|^law see"
    for term, meaning, _ in entries():
        assert not re.search(r"\blaws?\b", re.sub(names, "", f"{term} {meaning}".lower())), term
