"""Take the manual's screenshots from the demo, and write them to docs/images/.

    make screenshots                      # all of them
    make screenshots ARGS="queue review"  # only these

To add a picture, write a function with `@picture` that opens the page. The function's name is the
file's name, with hyphens for underscores. The browser reaches nothing but the demo on 127.0.0.1.
"""

import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from tests.harness.chromium import CHROMIUM, QUIET
from tests.harness.instance import Instance

IMAGES = Path(__file__).parent / "images"
WIDTH = 1150
MAX_BYTES = 100_000
# Letters on whole pixels and without coloured edges make smaller files.
PLAIN_TEXT = ["--disable-lcd-text", "--disable-font-subpixel-positioning"]

Steps = Callable[[Page], None]
# For each picture: the steps that lead to it, who is signed in, and the window's height.
PICTURES: dict[str, tuple[Steps, str | None, int]] = {}


def picture(account: str | None = None, height: int = 640) -> Callable[[Steps], Steps]:
    """Register a picture of the window as the function leaves it, signed in as a demo account."""

    def register(steps: Steps) -> Steps:
        PICTURES[steps.__name__.replace("_", "-")] = (steps, account, height)
        return steps

    return register


def scroll_to(page: Page, heading: str) -> None:
    """Put a heading at the top of the window."""
    found = page.get_by_role("heading", name=heading).first
    found.evaluate("heading => window.scrollBy(0, heading.getBoundingClientRect().top - 24)")


@picture(height=610)
def namespace(page: Page) -> None:
    page.goto("/namespaces/herbarium/")


@picture("registrant", height=760)
def rules_builder(page: Page) -> None:
    page.goto("/requests/new/")
    page.fill("[name=nid]", "bridge")
    page.get_by_role("button", name="Build the rules").click()
    page.wait_for_url("**/rules/**")
    page.fill("[name=examples]", "urn:bridge:NL:4071\nurn:bridge:DE:815\nurn:bridge:FR:90210")
    page.get_by_role("button", name="Propose a pattern").click()
    page.get_by_role("button", name="Use these rules").wait_for()
    scroll_to(page, "1. Give examples")


@picture("registrant", height=500)
def your_turn(page: Page) -> None:
    page.goto("/requests/")
    page.get_by_role("link", name="meteorite").click()


@picture("expert", height=545)
def queue(page: Page) -> None:
    page.goto("/")
    page.get_by_role("link", name="Review queue").click()


@picture("expert", height=470)
def review(page: Page) -> None:
    queue(page)
    page.get_by_role("link", name="seedbank").click()
    scroll_to(page, "Request 4: seedbank")


@picture("registrant", height=575)
def upload_preview(page: Page) -> None:
    rows = [
        "urn,title,url,Donor",
        "urn:herbarium:grasses:201,Tufted hair grass,https://example.org/grasses/201,Field Club",
        "urn:herbarium:grasses:202,Meadow foxtail,https://example.org/grasses/202,Town Museum",
    ]
    file = {"name": "grasses.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
    page.goto("/branches/urn:herbarium:grasses:")
    page.get_by_role("link", name="Upload a list").click()
    page.set_input_files("[name=file]", file)
    page.get_by_role("button", name="Check the file").click()
    page.get_by_role("button", name="Confirm").wait_for()


@picture("registrar", height=640)
def your_site(page: Page) -> None:
    page.goto("/admin/")
    page.get_by_role("link", name="Your site", exact=True).click()


def open_window(browser: Browser, demo: Instance, account: str | None, height: int) -> Page:
    context = browser.new_context(base_url=demo.url, viewport={"width": WIDTH, "height": height})
    context.route(lambda url: not url.startswith(f"{demo.url}/"), lambda route: route.abort())
    page = context.new_page()
    if account:
        email = f"{account}@example.org"
        # The demo prints each account's password after its address.
        password = re.search(rf"{email} +(\S+)", demo.output)[1]
        page.goto("/accounts/login/")
        page.fill("[name=login]", email)
        page.fill("[name=password]", password)
        with page.expect_navigation():
            page.keyboard.press("Enter")
    return page


def take(name: str, browser: Browser, demo: Instance) -> None:
    steps, account, height = PICTURES[name]
    page = open_window(browser, demo, account, height)
    steps(page)
    page.wait_for_load_state("networkidle")
    page.mouse.move(0, 0)
    size = len(page.screenshot(path=IMAGES / f"{name}.png"))
    page.context.close()
    advice = ", which is too large: give it a smaller height" if size > MAX_BYTES else ""
    print(f"{name}.png: {size:,} bytes{advice}")


def main(names: list[str]) -> None:
    for name in names:
        if name not in PICTURES:
            sys.exit(f"There is no picture called {name}. Choose from: {', '.join(PICTURES)}.")
    if not CHROMIUM:
        sys.exit("Chromium is not installed: put it on the PATH, or set CHROMIUM.")
    with (
        tempfile.TemporaryDirectory() as folder,
        Instance(folder) as demo,
        sync_playwright() as playwright,
    ):
        demo.start("demo")
        options = [*QUIET, *PLAIN_TEXT, "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=options)
        for name in names or PICTURES:
            take(name, browser, demo)


if __name__ == "__main__":
    main(sys.argv[1:])
