"""The decks, opened as files from a copied folder, on a 1280 by 720 screen."""

import shutil

import pytest
from playwright.sync_api import expect

from companion.publishing.course.lectures import sections
from tests.the_book import BOOK, ROOT

PARTS = ("cryer-chan", "foundations", "fuller", "notes")
TEACHING = [page for page in BOOK.pages if page.parent.name in PARTS]
DECKS = [f"slides/{BOOK.short_name(p).replace('/', '-')}.html" for p in sections(BOOK).values()]
LECTURES = [f"lectures/{plan.stem}/index.html" for plan in ROOT.glob("book/lectures/*.yml")]
SMALLEST_LEGIBLE = 0.7  # of 28 pixels
# Each slide is shown in its place without turning to it, which would search the whole deck.
MEASURE = """async () => {
    const found = [];
    for (const slide of Reveal.getSlides()) {
        const sheet = slide.querySelector(".sheet"), {display} = slide.style;
        slide.style.display = "block";
        await document.fonts.ready;
        fit(sheet);
        const boxes = [...sheet.querySelectorAll("p, li, table, img, pre, mjx-math, .chart")]
            .map((part) => part.getBoundingClientRect());
        found.push({
            title: sheet.firstElementChild.textContent,
            scale: Number(sheet.style.getPropertyValue("--scale")),
            overflows: overflows(sheet) || boxes.some((b) => b.right > 1280 || b.bottom > 720),
            notes: sheet.nextElementSibling.textContent.length,
            shown: sheet.clientHeight === 720,
        });
        slide.style.display = display;
    }
    return found;
}"""


@pytest.fixture(scope="module")
def copied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("memory stick")
    for name in ("slides", "lectures"):
        if not (ROOT / "_build" / name).is_dir():
            pytest.skip("the browser tests need the decks: run `make slides lectures`")
        shutil.copytree(ROOT / "_build" / name, folder / name)
    return folder


@pytest.fixture(scope="module")
def projector(browser):
    with browser.new_context(viewport={"width": 1280, "height": 720}, offline=True) as context:
        context.new_page()  # the decks take turns in it, so that MathJax is compiled once
        yield context


def test_every_teaching_page_has_a_deck():
    assert {*TEACHING, ROOT / "book" / "primer.md"} <= set(sections(BOOK).values())


@pytest.mark.parametrize("path", DECKS + sorted(LECTURES))
def test_a_deck_works_offline_and_nothing_overflows(projector, copied, path):
    problems, tab = [], projector.pages[0]
    tab.goto("about:blank")
    tab.on("pageerror", lambda error: problems.append(error.message))
    tab.on("requestfailed", lambda request: problems.append(request.url))
    tab.goto((copied / path).as_uri(), timeout=120_000)
    tab.evaluate("() => window.deckReady")
    slides = tab.evaluate(MEASURE)
    assert all(slide["shown"] for slide in slides)
    assert [s for s in slides if s["overflows"] or s["scale"] < SMALLEST_LEGIBLE] == []
    assert sum(slide["notes"] > 0 for slide in slides) > len(slides) / 2
    assert tab.locator("mjx-merror, mjx-assistive-mml mtext[mathcolor=red]").count() == 0

    for explorer in tab.locator("companion-explorer").all():
        explorer.evaluate("one => Reveal.slide(Reveal.getIndices(one.closest('section')).h)")
        control, charts = explorer.locator("input, select").first, explorer.locator(".charts")
        before, place = charts.inner_html(), tab.evaluate("Reveal.getIndices().h")
        control.press("End" if control.input_value() == "0" else "Home")
        assert charts.inner_html() != before
        assert tab.evaluate("Reveal.getIndices().h") == place
    assert tab.locator(".sheet", has_text="companion download").count() == 0
    assert problems == []


@pytest.fixture
def likelihood(projector, copied):
    with projector.new_page() as tab:
        tab.goto((copied / "slides/cryer-chan-7-3-likelihood.html").as_uri(), timeout=120_000)
        tab.evaluate("() => window.deckReady")
        yield tab


def test_the_keys_turn_the_slide_from_a_slider_which_moves_with_shift(likelihood):
    slider = likelihood.locator("companion-explorer input").first
    place = slider.evaluate("one => Reveal.getIndices(one.closest('section')).h")
    start = int(slider.input_value())
    keys = {"ArrowRight": 1, "ArrowLeft": -1, "PageDown": 1, "PageUp": -1, "Space": 1}
    for key, step in (keys | {"Shift+ArrowRight": 0}).items():
        likelihood.evaluate("place => Reveal.slide(place)", place)
        slider.press(key)
        assert likelihood.evaluate("Reveal.getIndices().h") == place + step
        assert int(slider.input_value()) == start + (step == 0)


def test_a_slide_finds_its_size_when_it_is_turned_to(likelihood):
    scale = "Reveal.getCurrentSlide().querySelector('.sheet').style.getPropertyValue('--scale')"
    likelihood.keyboard.press("ArrowRight")
    assert SMALLEST_LEGIBLE <= float(likelihood.evaluate(scale)) <= 1


def test_the_speaker_sees_formulas(likelihood):
    likelihood.keyboard.press("ArrowRight")
    with likelihood.expect_popup() as opened:
        likelihood.keyboard.press("s")
    with opened.value as speaker:
        notes = speaker.locator(".speaker-controls-notes .value")
        for words in ("The price is", "joint density of"):
            expect(notes).to_contain_text(words, timeout=60_000)
            expect(notes.locator("mjx-math").first).to_be_visible(timeout=60_000)
            assert "\\" not in notes.inner_text()
            likelihood.evaluate("Reveal.next()")
