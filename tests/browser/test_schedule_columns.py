from playwright.sync_api import expect

from tests.browser.checks import assert_accessible

LIST = b"Flight,From,STA (Zulu),Kiedy\nQQ1,BOS,21:05,2027-06-01\nQQ2,ORD,22:05,2027-06-15\n"


def test_a_column_is_named_in_the_preview_without_choosing_the_file_again(site, visit):
    site.user("reg", "regulator")
    page = visit("reg", "/analysis/schedules?day=2027-06-01", width=390)

    def choose(name):
        file = {"name": name, "mimeType": "text/csv", "buffer": LIST}
        page.get_by_label("Schedule file").set_input_files(file)
        expect(page.get_by_role("alert")).to_contain_text("'Kiedy' holds dates")
        page.get_by_label("D: Kiedy").select_option(label="Date of the flight")
        expect(page.get_by_role("alert")).to_have_count(0)

    choose("summer.csv")
    choose("another.csv")
    expect(page.get_by_text("UTC, turned into local time")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Read the arrivals").click()
    expect(page.get_by_role("group", name="Arrivals").locator("tbody th")).to_have_text(["17:05"])
    assert_accessible(page)
