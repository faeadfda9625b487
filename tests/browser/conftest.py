import pytest
from playwright.sync_api import sync_playwright

from tests.factories import PASSWORD
from tests.harness.chromium import CHROMIUM, QUIET

# No test gains from animated scrolling, or from optimising scripts that run once.
THRIFTY = ["--disable-gpu", "--disable-smooth-scrolling", "--js-flags=--max-opt=1"]


@pytest.fixture(scope="package")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed: put it on the PATH, or set CHROMIUM")
    # For this folder only: while Playwright's event loop runs, Django refuses to use the database.
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, *THRIFTY])


@pytest.fixture
def visit(instance, browser):
    """A window of its own on the real server, signed in if a name is given."""

    def window(name=None, also=None, **options):
        page = browser.new_context(base_url=instance.url, **options).new_page()
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on(
            "console", lambda line: "Content Security" in line.text and complaints.append(line.text)
        )
        if also:  # Another server's pages may ask for things from elsewhere, and must not get them.
            page.route(lambda url: not url.startswith((instance.url, also)), lambda r: r.abort())
        else:
            page.on("request", lambda r: r.url.startswith(instance.url) or complaints.append(r.url))
        if name:
            page.goto("/accounts/login/")
            page.fill("[name=login]", f"{name}@example.org")
            page.fill("[name=password]", PASSWORD)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        return page

    complaints = []
    yield window
    during_the_test = list(complaints)
    for context in browser.contexts:
        context.close()
    assert during_the_test == []
