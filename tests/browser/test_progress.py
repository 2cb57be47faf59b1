"""What a reader types and chooses is kept. `tab` fails on any request that leaves the site."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

import companion as cp

EXERCISES, MAP = (
    "untypeset/book/exercises/cryer-chan-theory.html",
    "untypeset/book/exercises/map.html",
)
BLOCKED = (
    "Object.defineProperty(window, 'localStorage', {configurable: true, get() { throw Error() }})"
)
FULL = """for (let size = 1 << 22, k = 0; size; k += 1) {
    try { localStorage.setItem(`filler ${k}`, "x".repeat(size)) } catch { size >>= 1 }
}"""


def solve(tab):
    form = tab.get_by_role("form", name="Answers to exercise cc-7.4")
    for question in cp.exercise("cc-7.4")._questions:
        form.locator(f"[name={question.name}]").fill(repr(float(question.value)))
    form.locator("input").first.press("Enter")
    return form


def exported(tab, place):
    with tab.expect_download() as download:
        tab.locator(place).get_by_role("button", name="Export").click()
    return Path(download.value.path()).read_bytes()


def load(tab, content):
    file = {"name": "work.json", "mimeType": "application/json", "buffer": content}
    tab.locator(".work-controls input").set_input_files(file)
    return tab.locator(".work-controls [role=status]")


def file_of(entries, version=1):
    data = {"format": "companion-progress", "version": version, "entries": entries}
    return json.dumps(data).encode()


def test_work_survives_a_reload_shows_on_the_map_and_moves_by_file(tab):
    tab.goto(EXERCISES)
    form = solve(tab)
    tab.locator("form input[name]:not([type=search])").first.fill("<b>0.1")
    tab.get_by_label("Done: Exercise 7.6").check()

    tab.goto(MAP)
    count = tab.locator(".work-filters [role=status]")
    expect(count).to_contain_text("2 of")
    tab.get_by_label("Progress").select_option("done")
    expect(tab.locator(".exercise-map tbody tr:visible a[href*=exercise-]")).to_have_text(
        ["7.4", "7.6"]
    )
    tab.get_by_label("Difficulty").select_option("easy")
    expect(count).to_contain_text("1 shown")

    saved = exported(tab, ".work-controls")
    tab.once("dialog", lambda dialog: dialog.accept())
    tab.get_by_role("button", name="Erase").click()
    expect(count).to_contain_text("0 of")
    expect(load(tab, saved)).to_contain_text("Imported")
    expect(count).to_contain_text("2 of")

    tab.goto(EXERCISES)
    expect(form.locator("output.right")).to_have_count(2)
    first = tab.locator("companion-answers").first
    expect(first.locator("input").first).to_have_value("<b>0.1")
    expect(first.locator("output").first).to_be_empty()  # it was never submitted


def test_an_import_asks_before_replacing_and_a_bad_file_changes_nothing(tab):
    tab.goto(MAP)
    expect(load(tab, file_of({"answer/x/a": "1"}))).to_have_text("Imported 1 of 1 items.")
    newer = file_of({"answer/x/a": "2", "answer/x/b": "3"})
    tab.once("dialog", lambda dialog: dialog.dismiss())
    expect(load(tab, newer)).to_have_text("Imported 1 of 2 items.")
    for content, words in [
        (b"\xff not JSON", "not a file exported"),
        (file_of({"answer/x/a": "9"}, version=2), "later edition"),
        (file_of({"done/y": "yes", "answer/x/a": 9}), "damaged"),
        (b"null", "not a file exported"),
        (file_of(None), "damaged"),
    ]:
        expect(load(tab, content)).to_contain_text(words)
    kept = json.loads(exported(tab, ".work-controls"))["entries"]
    assert kept == {"answer/x/a": "1", "answer/x/b": "3"}
    tab.once("dialog", lambda dialog: dialog.accept())
    expect(load(tab, newer)).to_have_text("Imported 2 of 2 items.")


@pytest.mark.parametrize("trouble", [BLOCKED, FULL], ids=["blocked", "full"])
def test_without_a_store_the_page_works_and_offers_the_export(tab, request, trouble):
    tab.add_init_script(trouble)
    request.addfinalizer(tab.close)  # the script cannot be taken back
    tab.goto(EXERCISES)
    expect(tab.locator(".work-warning")).to_have_count(0)
    expect(solve(tab).locator("output.right")).to_have_count(2)
    assert json.loads(exported(tab, ".work-warning"))["entries"]["done/cc-exercise-7.4"] == "yes"


def test_each_choice_of_a_quick_question_has_its_own_response_and_the_last_is_kept(tab):
    tab.goto("untypeset/book/cryer-chan/7-2-least-squares.html")
    quiz = tab.locator(".quiz").first
    shown, responses = quiz.locator(".quiz-response:visible"), []
    expect(shown).to_have_count(0)
    for button in quiz.get_by_role("button").all():
        button.press("Enter")
        responses.append(shown.inner_text())
    assert sorted(text.split(".")[0] for text in set(responses)) == ["No", "No", "Right"]
    tab.reload()
    expect(quiz.get_by_role("button").last).to_have_attribute("aria-pressed", "true")
