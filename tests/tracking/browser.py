"""A real Chromium for tests of the report."""

import shutil
from contextlib import contextmanager

import pytest

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextmanager
def chromium():
    """Playwright's handle on the Chromium on PATH; skips the test if there is none."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on PATH, so the report is not tested in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


def downloaded(page):
    """The CSV of the solution that the page shows."""
    with page.expect_download() as waiting:
        page.click("#download")
    return waiting.value.path().read_bytes()
