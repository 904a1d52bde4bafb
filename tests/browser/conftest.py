import re

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks import chromium
from tests.site.harness import Harness
from tests.switches import missing

# Generous, since it is only ever waited out by a test that fails.
_PATIENCE_MS = 20_000
# An address bar's pop-ups for each window, and a new frame for each page: a third of its work.
_COSTLY_FEATURES = ("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "RenderDocument")


def _launch(playwright, path):
    """Chromium heeds one list of disabled features, so a first launch asks for Playwright's."""
    with chromium.launch(playwright, path) as first:
        command = first.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
    features = [*re.findall(r"--disable-features=([\w,]+)", command), *_COSTLY_FEATURES]
    flags = [*chromium._QUIET, f"--disable-features={','.join(features)}"]
    return playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture(scope="package")
def browser():
    """For this folder only: Playwright keeps an event loop running that others would meet."""
    path = chromium.find()
    if path is None:
        missing("the pages are not tested in a browser: there is no Chromium on the PATH")
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright, _launch(playwright, path) as launched:
        yield launched


@pytest.fixture
def site(browser, tmp_path):
    """A `Harness` that is being served at `site.url`, with its background work."""
    harness = Harness(tmp_path)
    # Or every page would ask again for each of its scripts.
    harness.app.config["SEND_FILE_MAX_AGE_DEFAULT"] = 3_600
    with harness.serving() as url:
        harness.url = url.rstrip("/")
        yield harness
    harness.close()


@pytest.fixture
def visit(browser, site):
    """`visit(name, path)` is a page in a browser of its own, signed in if there is a `name`.

    The test fails if any page throws, or logs an error other than a refusal's status.
    """
    contexts, errors = [], []

    def note(message):
        is_refusal = "status of 4" in message.text and "/static/" not in message.location["url"]
        if message.type == "error" and not is_refusal and "net::ERR_FAILED" not in message.text:
            errors.append(message.text)

    def open_page(name=None, path="/", width=1366, height=768):
        context = browser.new_context(
            base_url=site.url,
            viewport={"width": width, "height": height},
            permissions=["clipboard-read", "clipboard-write"],
        )
        contexts.append(context)
        context.set_default_timeout(_PATIENCE_MS)
        context.on("console", note)
        context.on("weberror", lambda failure: errors.append(failure.error.stack))
        if name:
            cookie = site.client(name).get_cookie(site.app.config["SESSION_COOKIE_NAME"])
            context.add_cookies([{"name": cookie.key, "value": cookie.value, "url": site.url}])
        page = context.new_page()
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []
