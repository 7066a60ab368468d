"""A real browser on a live server. A test fails on any console error, and on any request to another host."""

import pytest
from playwright.sync_api import sync_playwright

from tests.people import PASSWORD
from tests.programs import system_chromium

DESKTOP = {"width": 1360, "height": 900}


@pytest.fixture(scope="module")
def browser():
    # Playwright keeps an event loop running in this thread, and Django would take the test for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        chromium = playwright.chromium.launch(executable_path=system_chromium())
        yield chromium
        chromium.close()


@pytest.fixture
def page(live_server, transactional_db, browser):
    """Paths are relative to the server: `page.goto("/admin/")`."""
    context = browser.new_context(base_url=live_server.url, viewport=DESKTOP)
    context.set_default_timeout(30_000)
    problems = []
    ours = (live_server.url, "data:", "blob:")
    context.on("console", lambda note: note.type == "error" and problems.append(f"{note.text} {note.location['url']}"))
    context.on("weberror", lambda error: problems.append(str(error.error)))
    context.on("request", lambda request: request.url.startswith(ours) or problems.append(f"fetched {request.url}"))
    yield context.new_page()
    context.close()
    assert problems == []


@pytest.fixture
def sign_in(page):
    """`sign_in(user)`, for a user from `tests.people`."""

    def through_the_form(user, at="/admin/"):
        page.goto(at)
        page.locator("[name=username]").fill(user.username)
        page.locator("[name=password]").fill(PASSWORD)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    return through_the_form
