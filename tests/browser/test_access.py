"""Reading on a phone, in the dark, and with a keyboard or a screen reader."""

import pytest
from playwright.sync_api import expect

PHONE, DESK = {"width": 390, "height": 844}, {"width": 1280, "height": 800}
# Glyphs are left out: they are hidden from screen readers, and are most of a page's elements.
SERIOUS = """async () => {
    const lesser = axe._audit.rules.filter(({impact}) => ["minor", "moderate"].includes(impact));
    const rules = Object.fromEntries(lesser.map(({id}) => [id, {enabled: false}]));
    const options = {rules, resultTypes: ["violations"]};
    const {violations} = await axe.run({exclude: ["mjx-math"]}, options);
    return violations.flatMap(({id, nodes}) => nodes.map(({html}) => id + html.slice(0, 150)));
}"""


def test_a_wide_equation_folds_or_visibly_scrolls_until_the_window_widens(tab, site):
    path, terms = "book/reference/glossary.html", "x + " * 14 + "x"
    added = rf"""<div class="math" id="sum">\[y = {terms}\]</div>
        <div class="math" id="fraction">\[\frac1{{{terms} + x + x + x}}\]</div></article>"""
    html = (site / path).read_text(encoding="utf-8").replace("</article>", added)
    tab.route(f"**/{path}", lambda route: route.fulfill(body=html, content_type="text/html"))
    tab.set_viewport_size(PHONE)
    tab.goto(path)
    expect(tab.locator("#sum .fold")).to_have_count(1, timeout=30_000)
    scroller = tab.locator("#fraction.scrolls mjx-container")
    assert "scroll" in scroller.evaluate("e => getComputedStyle(e.parentNode, '::after').content")
    scroller.press("ArrowRight")
    tab.wait_for_function("box => box.scrollLeft > 0", arg=scroller.element_handle())
    tab.set_viewport_size(DESK)
    expect(tab.locator(".fold, .scrolls")).to_have_count(0)


@pytest.mark.parametrize(
    ("path", "size", "scheme"),
    [
        ("book/index.html", PHONE, "dark"),
        ("book/cryer-chan/7-1-moments.html", DESK, "dark"),
        ("book/exercises/cryer-chan-theory.html", PHONE, "light"),
        ("book/exercises/map.html", DESK, "light"),
    ],
)
def test_axe_finds_nothing_serious(tab, axe, path, size, scheme):
    tab.set_viewport_size(size)
    tab.emulate_media(color_scheme=scheme)
    tab.goto(path)
    tab.evaluate("equationsFitted")
    unfold = ".companion-check summary, .quiz li:first-child button, .solution .toggle-button"
    tab.eval_on_selector_all(unfold, "all => all.slice(0, 6).forEach(one => one.click())")
    tab.evaluate("document.getAnimations().forEach(one => one.finish())")  # a fade lacks contrast
    tab.evaluate(axe)
    assert tab.evaluate(SERIOUS) == []
