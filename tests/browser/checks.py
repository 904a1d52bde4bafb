"""What every page must satisfy."""

from axe_playwright_python.base import AXE_SCRIPT

# Only the violations are sent back, since the whole report is slow to pass out of the browser.
_SERIOUS = """async () => {
    const { violations } = await axe.run({ resultTypes: ["violations"] });
    return violations
        .filter(({ impact }) => ["serious", "critical"].includes(impact))
        .map(({ id, nodes }) => [id, nodes.slice(0, 3).map(({ html }) => html.slice(0, 150))]);
}"""


def assert_accessible(page):
    """Axe finds nothing serious, and the page does not scroll sideways."""
    page.evaluate(f"{AXE_SCRIPT};undefined")
    assert page.evaluate(_SERIOUS) == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
