"""A student practises in JupyterLab by keyboard, closes it, and comes back."""

import re

import pytest
from driver import course_server, open_in_jupyterlab
from playwright.sync_api import expect

from mg1teach.course.copies import copy
from mg1teach.exercises import record
from mg1teach.exercises.catalogue import families_of

pytestmark = pytest.mark.exhaustive
SLOW = {"timeout": 120_000}


def test_miss_a_problem_solve_its_return_and_find_it_on_the_map(page, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTEST_VERSION")
    copy(tmp_path)
    page.set_viewport_size({"width": 1280, "height": 2600})
    with course_server(tmp_path, "open", "practice") as server:
        open_in_jupyterlab(page, server, "practice.ipynb")
        blocks = page.locator(".mg1-study")
        expect(blocks).to_have_count(5, **SLOW)
        box, chart = blocks.nth(1), blocks.last
        expect(chart).to_contain_text("Nothing has been tried yet")
        assert record.events(tmp_path) == []

        box.get_by_role("button", name="Hint").press("Enter")
        expect(box.locator(".worked-hint")).to_be_visible()
        page.keyboard.press("Tab")
        page.keyboard.press("Space")
        expect(box.locator(".worked-solution math").first).to_be_visible()
        expect(chart).to_contain_text("1 missed", **SLOW)

        question = box.locator(".question").inner_html()
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        expect(box.locator(".worked-solution")).to_have_count(0, **SLOW)
        assert box.locator(".question").inner_html() != question
        family = families_of(None)[record.events(tmp_path)[0]["name"]]
        right = family.draw(int(box.locator(".question").get_attribute("data-seed"))).checker.right
        for place, text in enumerate(right if isinstance(right, tuple) else [right]):
            if place:
                page.keyboard.press("Tab")
            page.keyboard.type(str(text))
        page.keyboard.press("Enter")
        expect(box.locator("output")).to_contain_text("Right")
        expect(chart).to_contain_text(re.compile("1 solved.*0 missed"), **SLOW)

        page.keyboard.press("ControlOrMeta+s")
        expect(page.locator(".jp-mod-dirty")).to_have_count(0, **SLOW)
        open_in_jupyterlab(page, server, "practice.ipynb")
        expect(blocks.last).to_contain_text("1 solved", **SLOW)
        expect(page.get_by_text("Error displaying widget")).to_have_count(0)
        blocks.first.get_by_role("button", name="Begin").click()
        expect(blocks.first.locator(".question")).to_be_visible(**SLOW)
        blocks.last.get_by_role("link", name="04 · Extinction").click()
        expect(page.locator(".lm-TabBar-tab", has_text="04_extinction")).to_be_visible(**SLOW)
    assert [event["result"] for event in record.events(tmp_path)] == ["shown", "right"]
