"""The whole path in a real browser, by roles and labels."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.islands.serve.serving import SURVEY, by_team, members, served, table
from tests.tracking.browser import chromium

PATIENCE = 60_000  # milliseconds
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with chromium() as browser:
        yield browser


@pytest.fixture
def tab(browser):
    """A tab in which no script may fail, and which may ask nothing of another server."""
    tab, trouble = browser.new_page(viewport={"width": 1366, "height": 900}), []
    tab.set_default_timeout(PATIENCE)
    tab.on("pageerror", lambda error: trouble.append(error))
    tab.on("dialog", lambda dialog: trouble.append(dialog) or dialog.dismiss())
    tab.on("request", lambda asked: "//127.0.0.1:" in asked.url or trouble.append(asked.url))
    yield tab
    tab.close()
    assert trouble == []


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def downloaded(tab, name="Download CSV"):
    with tab.expect_download() as waiting:
        press(tab, name)
    return waiting.value.path().read_bytes()


def is_accessible(tab):
    found = Axe().run(tab).response["violations"]
    assert {each["id"]: each["nodes"][0]["html"] for each in found} == {}
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")


def card(tab, number):
    return tab.get_by_role("article", name=f"Team {number}", exact=True)


def test_from_a_file_to_a_download_in_three_actions(tab, here):
    with served() as page:
        tab.goto(page.address)
        expect(tab.get_by_text("Drop your class list here")).to_be_visible()
        is_accessible(tab)
        tab.get_by_label("Choose a file").set_input_files(SURVEY)
        expect(tab.get_by_role("heading", name="30 people")).to_be_visible()
        is_accessible(tab)
        tab.get_by_label("Team size").fill("5")
        press(tab, "Form teams")
        expect(tab.get_by_text("30 people in 6 teams")).to_be_visible()
        expect(tab.get_by_role("heading", name="Other choices")).to_be_visible()
        is_accessible(tab)
        assert downloaded(tab) == (here / "run" / "teams.csv").read_bytes()
        tab.locator("#alternatives button").first.click()
        expect(tab.get_by_text("Chose other teams.")).to_be_visible()
        press(tab, "Canvas groups")
        expect(tab.get_by_role("alert").first).to_contain_text("Canvas needs")
        expect(tab.get_by_label("The list from Canvas or Moodle")).to_be_visible()
        assert b"Acacia" in downloaded(tab, "Names to print")


def test_people_are_moved_by_mouse_and_by_keyboard(tab, page):
    teams = members(page.get("/state"))
    tab.set_viewport_size({"width": 1366, "height": 1200})
    tab.goto(page.address)

    def person(name):
        return tab.get_by_role("button", name=name, exact=True)

    person(teams[0][0]).drag_to(card(tab, 2))
    expect(card(tab, 2)).to_contain_text("6 people")
    expect(tab.locator("#effect")).to_contain_text("Breaks: ")
    press(tab, "Undo")
    expect(card(tab, 2)).to_contain_text("5 people")
    person(teams[0][0]).drag_to(person(teams[1][0]))
    expect(tab.locator("#effect")).to_contain_text(f"Swapped {teams[0][0]} and {teams[1][0]}.")

    person(teams[2][0]).press("Enter")
    tab.keyboard.press("ArrowDown")
    expect(tab.get_by_role("dialog").get_by_role("status")).to_contain_text("Moving to Team 1")
    is_accessible(tab)
    tab.keyboard.press("Tab")
    tab.keyboard.press("Enter")
    expect(card(tab, 1)).to_contain_text(teams[2][0])
    expect(person(teams[2][0])).to_be_focused()
    tab.keyboard.press("Control+z")
    expect(card(tab, 3)).to_contain_text(teams[2][0])

    tab.get_by_label("Lock Team 2").check()
    press(tab, "Add a latecomer")
    tab.get_by_role("dialog").get_by_label("Name", exact=True).fill("Quince")
    for time in ("Mon morning", "Fri morning"):
        tab.get_by_role("checkbox", name=time).check()
    is_accessible(tab)
    press(tab, "Add")
    expect(person("Quince")).to_be_visible()
    answers = page.csv().set_index("person").loc["Quince", "When can you meet?"]
    assert set(answers.split("; ")) == {"Mon morning", "Fri morning"}
    press(tab, "Form the rest again")
    expect(tab.get_by_text("Formed the rest again.")).to_be_visible()
    tab.set_viewport_size({"width": 375, "height": 700})
    tab.reload()
    expect(tab.get_by_role("heading", name="Other choices")).to_be_visible()
    is_accessible(tab)
    assert by_team(table(downloaded(tab)))["Team 2"] == sorted([teams[0][0], *teams[1][1:]])


def test_a_dropped_files_text_stays_text(tab):
    lines = [f"id,{MARKUP}", *(f"{MARKUP}{n},=1+{n % 2}</script>" for n in range(6))]
    drop = """([text, name]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    with served() as page:
        tab.set_viewport_size({"width": 375, "height": 700})
        tab.goto(page.address)
        tab.evaluate(drop, ["\n".join(lines), f"{MARKUP}.csv"])
        expect(tab.get_by_role("heading", name="6 people")).to_be_visible()
        is_accessible(tab)
        press(tab, "Form teams")
        press(tab, f"{MARKUP}3")
        expect(tab.get_by_role("dialog").get_by_role("heading")).to_have_text(f"{MARKUP}3")
        assert tab.locator("img").count() == 0
        assert b",=1" not in page.get("/download/csv")


def test_a_name_that_fits_nobody_is_shown_and_can_be_settled(tab):
    wishes = {"Ann Lee": "Sunny", "Bo Ray": "Ann Lee", "Cy Fox": "Bo Ray", "Di Hill": "Cy Fox"}
    lines = ["Name,Who would you like to work with?", *map(",".join, wishes.items())]
    with served() as page:
        page.get("/table", "\n".join(lines).encode(), name="class.csv")
        tab.goto(page.address)
        question = tab.get_by_label("Ann Lee wrote “Sunny”")
        question.focus()
        question.select_option(label="Di Hill")
        expect(tab.get_by_text("Settled a name.")).to_be_visible()
        expect(question.locator("option:checked")).to_have_text("Di Hill")
        is_accessible(tab)
        assert b'"Sunny (row 2)" = "Di Hill"' in page.get("/download/problem")
