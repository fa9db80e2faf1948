"""The manual's links lead somewhere, and its lists match the code."""

import re

import pytest
import typer

from islands.cli.app import app
from islands.engine.settings import Settings
from islands.engine.stopping import REASONS
from islands.packages import PACKAGES
from problems.objectives.registry import OBJECTIVE_KINDS
from tests.docs.pages import PAGES, ROOT, prose


def anchors(page):
    """The anchors that GitHub gives the headings of a page."""
    headings = re.findall(r"(?m)^#+ (.*)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each relative link on a page."""
    for target in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not re.match(r"\w+:", target):
            path, _, anchor = target.partition("#")
            yield ((ROOT / page).parent / path if path else ROOT / page).resolve(), anchor


def missing_from(page, names):
    """Those of the names that the page nowhere sets as code."""
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", prose(page)))))
    return set(names) - words


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in links(page)
        if not path.exists()
        or (anchor and anchor not in anchors(path.relative_to(ROOT.resolve()).as_posix()))
    ]
    assert broken == []


@pytest.mark.parametrize("page", PAGES)
def test_every_path_into_the_checkout_exists(page):
    folders = "|".join([*PACKAGES, "benchmarks", "deploy", "docs", "examples", "tests"])
    paths = re.findall(rf"(?<![\w/.-])(?:{folders})/[\w/-]*(?:/|\.[a-z]+)(?![\w*])", PAGES[page])
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_links_every_page():
    linked = {path for path, _ in links("README.md")}
    assert {path.resolve() for path in ROOT.glob("docs/*.md")} - linked == set()


def test_the_reference_lists_every_command_setting_and_objective():
    assert missing_from("docs/commands.md", typer.main.get_command(app).commands) == set()
    assert missing_from("docs/settings.md", [*Settings.model_fields, *REASONS]) == set()
    assert missing_from("docs/objectives.md", OBJECTIVE_KINDS) == set()


def test_the_architecture_names_every_sub_package():
    names = {file.parent.name for top in PACKAGES for file in ROOT.glob(f"{top}/*/__init__.py")}
    assert {name for name in names if f" {name}/" not in PAGES["docs/architecture.md"]} == set()


def test_wheels_and_images_are_named_with_the_current_version():
    (version,) = re.findall(r'(?m)^version = "(.*)"', (ROOT / "pyproject.toml").read_text())
    texts = [*PAGES.values(), *(file.read_text() for file in ROOT.glob("deploy/*.yaml"))]
    assert set(re.findall(r"team[_-]islands[-:](\d+\.\d+\.\d+)", "\n".join(texts))) == {version}
