"""Search by number, the glossary, the sidebar, captions and folded checks."""

from pathlib import Path

from playwright.sync_api import expect

LESSON = "book/cryer-chan/7-1-moments.html"
FOUND = {
    "7.3.5": "7-3-likelihood.html#equation-cc-7-3-5",
    "(8.2.1)": "8-2-1-least-squares.html#equation-fuller-8-2-1",
    "eq. 6.34": "a-1-yule-walker.html#equation-notes-a-6-34",
    "Theorem 8.5.2": "8-5-prediction.html#fuller-theorem-8.5.2",
    "thm8.5.2": "8-5-prediction.html#fuller-theorem-8.5.2",
    "Exercise 7.29": "cryer-chan-data.html#cc-exercise-7.29",
    "Fuller's exercise 3": "fuller-theory.html#fuller-exercise-3",
    "exercise 8.3": "fuller-theory.html#fuller-exercise-3",
    "A1": "notes.html#notes-exercise-a-1",
    "b2": "notes.html#notes-exercise-b-2",
    "Cryer & Chan exhibit 7.5": "7-5-illustrations.html#exhibit-7.5",
    "TABLE 8.4.2": "8-4-examples.html#table-8.4.2",
    "Example 8.6.1": "8-6-lynx.html#example-8.6.1",
    "notes C example 7.3": "c-2-conditional.html#example-7.3",
    "§8.3": "8-3-moving-average.html",
}


def test_a_number_is_offered_as_it_is_typed_and_words_are_left_to_the_other_search(tab):
    tab.goto("search.html")
    field, panel = tab.locator("main input[name=q]"), tab.locator("main .by-number")

    def offered(query):
        field.fill(query)
        return panel.locator("a").evaluate_all("all => all.map(a => a.href.split('/').pop())")

    assert {query: offered(query) for query in FOUND} == {q: [to] for q, to in FOUND.items()}
    assert len(offered("8.2.1")) == 6  # a section, equation, theorem, example, table and figure
    assert offered("7.3.99")[0] == "7-3-likelihood.html"
    expect(panel).to_contain_text("Nothing has just that")
    for words in ("likelihood", "AR(2)", "ma 1", "100", "0.95", "<img src=x> 7.3.5"):
        assert offered(words) == []


def test_enter_goes_straight_to_the_equation_and_back_comes_back(tab):
    tab.set_viewport_size({"width": 390, "height": 844})
    tab.goto("book/students.html")
    tab.keyboard.press("Control+k")
    tab.keyboard.type("7.3.5\n")
    tab.wait_for_url(f"**/{FOUND['7.3.5']}")
    tab.evaluate("equationsFitted")
    expect(tab.locator(":target")).to_be_in_viewport(ratio=0.9)
    tab.go_back()
    assert tab.url.endswith("students.html")


def test_search_by_number_works_from_files(tab, site):
    with tab.context.new_page() as local:
        local.goto(f"{(site / 'search.html').as_uri()}?q=7.1.4", wait_until="commit")
        # Wait for the load: Chromium can lose a request to close a tab that is changing pages.
        local.wait_for_url("**/7-1-moments.html#equation-cc-7-1-4")


def test_a_lesson_links_its_terms_once_numbers_its_figures_and_folds_its_checks(tab, site_url):
    tab.goto(LESSON)
    terms = tab.eval_on_selector_all("a.term", "all => all.map(a => a.hash)")
    assert len(terms) == len(set(terms))
    assert {"#term-YuleWalker-equations", "#term-invertible"} <= set(terms)
    expect(tab.locator("figcaption .caption-number")).to_have_text([f"Figure {k}." for k in "123"])

    expect(tab.locator(".bd-docs-nav details[open] > summary")).to_contain_text(["Part I ·"])
    assert tab.locator(".bd-docs-nav a:visible").count() < 12

    check = tab.locator(".companion-check").nth(1)
    expect(check.locator("summary")).to_contain_text("6 printed numbers reproduced, 2 close")
    assert check.bounding_box()["height"] < 30
    expect(tab.locator("pre:visible", has_text="cp.check")).to_have_count(0)
    check.locator("summary").press("Enter")
    expect(check.locator("table")).to_be_visible()
    expect(check.locator("pre")).to_contain_text("cp.check")

    with tab.expect_download() as download:
        tab.get_by_role("link", name="Notebook", exact=True).click()
    notebook = Path(download.value.path()).read_text(encoding="utf-8")
    assert ".ipynb" not in notebook
    assert f"/{LESSON}#equation-cc-7-1-2)" in notebook


def test_the_front_page_has_an_explorer_and_links_to_what_was_built(tab, site):
    tab.goto("book/index.html")
    expect(tab.locator("companion-explorer")).to_be_visible()
    offers = ["slides/index.html", "book.pdf", "book-student.pdf"]
    built = [name for name in offers if (site / name).is_file()]
    links = tab.eval_on_selector_all(".downloads a", "all => all.map(a => a.pathname.slice(1))")
    assert links == ["notebooks.zip", *built]
