"""The built site, in Chromium."""

import json
import re
from functools import cache
from html import unescape
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from companion.publishing.pages.files import all_pages, docname
from tests.the_book import BOOK, ROOT

PAGES = [f"{docname(page, ROOT)}.html" for page in all_pages(ROOT)]
PHONE = {"width": 375, "height": 667}
# MathJax sets an unknown command in red, and raises no error.
MATHS_ERRORS = "mjx-merror, mjx-assistive-mml mtext[mathcolor=red], .math:not(:has(mjx-container))"
# Playwright's own selectors would walk through every glyph.
READ = """errors => {
    const all = selector => [...document.querySelectorAll(selector)];
    const measure = box => {
        const formula = box.querySelector("mjx-math");
        return {
            fits: formula.getBoundingClientRect().width <= box.clientWidth + 1,
            marked: getComputedStyle(box, "::after").content.includes("scroll"),
            size: parseFloat(getComputedStyle(formula).fontSize),
        };
    };
    return [
        all(errors).map(one => one.textContent),
        all("div.math:has(mjx-math)").map(measure),
        all("a[href]").map(link => link.href),
    ];
}"""
WIDTH_UNFOLDED = """() => {
    document.querySelectorAll("article details").forEach(one => one.open = true);
    return document.documentElement.scrollWidth;
}"""


def visit(tab, path):
    assert tab.goto(path).ok
    tab.evaluate("equationsFitted")


@cache
def anchors(file):
    found = re.findall(r'<\w[^<>]*\sid="([^"]*)"', file.read_text(encoding="utf-8"))
    return set(map(unescape, found))


def leads_somewhere(link, site):
    parts = urlsplit(link)
    file = site / unquote(parts.path).lstrip("/")
    return file.is_file() and (not parts.fragment or unquote(parts.fragment) in anchors(file))


@pytest.mark.parametrize("path", PAGES)
def test_page_is_light_has_sound_maths_and_links_and_fits_a_phone(tab, site, site_url, path):
    loaded = set()

    def note(request):
        loaded.add(unquote(urlsplit(request.url).path).lstrip("/"))

    tab.set_viewport_size({"width": 390, "height": 844})
    tab.on("request", note)
    visit(tab, path)
    tab.remove_listener("request", note)  # the tab is passed on
    weights = [(site / name).stat().st_size for name in loaded if "/mathjax/" not in name]
    assert sum(weights) < 3_000_000
    errors, equations, links = tab.evaluate(READ, MATHS_ERRORS)
    assert errors == []

    # Nine equations in ten fit, at a size that can be read, and the rest say that they scroll.
    assert all(one["fits"] != one["marked"] and one["size"] >= 13 for one in equations)
    assert sum(one["fits"] for one in equations) >= 0.9 * len(equations)

    internal = {link for link in links if link.startswith(site_url)}
    assert internal
    assert [link for link in internal if not leads_somewhere(link, site)] == []

    tab.set_viewport_size(PHONE)
    assert tab.evaluate(WIDTH_UNFOLDED) <= PHONE["width"]


def test_every_number_and_every_label_leads_to_its_anchor(site):
    script = (site / "_static/numbers.js").read_text(encoding="utf-8")
    items = json.loads(script[script.index("{") : script.rindex("}") + 1])["items"]
    places = [(BOOK.short_name(page), anchor) for page, anchor in BOOK.places.values()]
    links = [f"book/{name}.html#{anchor}" for *_, name, anchor in [*items, *places]]
    assert len(items) > 300
    assert [link for link in links if not leads_somewhere(link, site)] == []


def test_the_site_opens_on_the_front_page_with_one_search_box_and_no_top_bar(tab):
    tab.goto("index.html")
    tab.wait_for_url("**/book/index.html")
    expect(tab.locator(".search-button-field:visible")).to_have_count(1)
    expect(tab.locator("#pst-header")).to_be_hidden()


def test_search_finds_pages(tab):
    visit(tab, "search.html?q=likelihood")
    expect(tab.locator("#search-results li a").first).to_be_visible()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_figures_are_inverted_in_the_dark_theme_only(tab, scheme):
    tab.emulate_media(color_scheme=scheme)
    visit(tab, "book/index.html")
    figure = tab.locator(".cell_output img").first
    inverted = "invert" in figure.evaluate("image => getComputedStyle(image).filter")
    assert inverted == (scheme == "dark")


def test_the_menu_opens_on_a_phone(tab):
    tab.set_viewport_size(PHONE)
    visit(tab, "book/index.html")
    tab.locator(".primary-toggle:visible").click()
    expect(tab.locator(".bd-docs-nav a").first).to_be_in_viewport()


def test_attributes_that_share_a_description_keep_all_their_names(tab):
    visit(tab, "book/reference/api-inference.html")
    expect(tab.get_by_text("estimates/se (DataFrame)")).to_be_visible()
