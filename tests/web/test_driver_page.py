"""The driver's page in headless Chromium, 360 pixels wide."""

import re

from playwright.sync_api import expect

from tdvrp.report.qr_codes import qr_code
from tests.depots import wait_for
from tests.web import yard
from tests.web.yard import DAY, MARKUP

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
ANDROID = "Mozilla/5.0 (Linux; Android 14) AppleWebKit/537.36 Chrome/130.0 Mobile Safari/537.36"
RECORDS = """
    SELECT reference, outcome, note, to_char(arrived_at AT TIME ZONE 'Asia/Bangkok', 'HH24:MI'),
        to_char(departed_at AT TIME ZONE 'Asia/Bangkok', 'HH24:MI')
    FROM actuals ORDER BY reference
"""


def press(page, label, time):
    page.clock.set_fixed_time(f"{DAY}T{time}:00+07:00")
    page.clock.run_for(1000)
    page.locator(".next").get_by_role("button", name=label).tap()


def come_back(page):
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


def test_it_reads_well_in_both_languages(site, visit):
    page = visit(site.tours()[1], locale="th-TH", user_agent=ANDROID, **PHONE)
    first = page.locator(".next")
    expect(page.locator("h1")).to_have_text("สาย 1 · Somchai")
    for label, buttons in (
        ("English", ["ถึงแล้ว", "ส่งแล้ว", "ส่งไม่ได้"]),
        ("ไทย", ["Arrived", "Delivered", "Failed"]),
    ):
        expect(first.locator("button")).to_have_text(buttons)
        assert all(each.bounding_box()["height"] >= 56 for each in first.locator("button").all())
        page.evaluate("document.querySelectorAll('details').forEach((card) => (card.open = true))")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.get_by_role("button", name=label).tap()

    loaded = page.locator(".load").first.locator(".name > bdi")
    expect(loaded).to_have_text(["Shop 3", MARKUP, "ร้านป้าสมศรี"])
    for words in ("1 Sukhumvit Road", "Gate 42", "2 crates of milk", "ส่ง16", "รับคืน3"):
        expect(first).to_contain_text(words)
    expect(page.locator('[data-step="O3 1"]')).to_contain_text("06:00\N{EN DASH}09:30")
    expect(first.locator(".call")).to_have_attribute("href", "tel:021234567")
    expect(first.locator(".navigate")).to_have_attribute("href", re.compile(r"geo:13\.80\d+,100\.61\d+\?q="))
    assert page.locator("main img").count() == 0


# The browser's offline switch has let taps through around a reload, so the page is cut off as well.
STAY_OFFLINE = """
    window.fetch = ((send) => (...request) =>
        sessionStorage.offline ? Promise.reject(new TypeError()) : send(...request))(window.fetch);
"""


def test_taps_with_no_signal_are_sent_later_with_their_own_times(site, visit, sql):
    page = visit(
        site.tours()[1], before=lambda page: page.clock.install(time=f"{DAY}T06:00:00+07:00"), **PHONE
    )
    press(page, "Arrived", "06:50")
    wait_for(lambda: sql(RECORDS) == [("O1", "delivered", None, "06:50", None)])
    page.evaluate("navigator.serviceWorker.ready.then(() => true)")

    page.add_init_script(STAY_OFFLINE)
    page.evaluate(STAY_OFFLINE + "sessionStorage.offline = 'yes'")
    page.context.set_offline(True)
    press(page, "Delivered", "07:05")
    press(page, "Failed", "07:40")
    page.get_by_role("button", name="Nobody there").tap()
    page.reload()
    expect(page.locator(".next .delivered")).to_be_in_viewport()
    expect(page.locator(".signal")).to_contain_text("2 taps are saved")
    expect(page.locator(".stop.failed")).to_contain_text("Failed 07:40 · Nobody there · not sent yet")
    press(page, "Delivered", "08:10")
    page.locator('[data-step="O3 1"] summary').tap()
    page.clock.run_for(1000)
    page.locator('[data-step="O3 1"]').get_by_role("button", name="Undo").tap()
    assert len(sql(RECORDS)) == 1

    page.clock.set_fixed_time(f"{DAY}T11:00:00+07:00")
    page.evaluate("delete sessionStorage.offline")
    page.context.set_offline(False)
    expect(page.locator(".signal")).to_be_hidden()
    expect(page.get_by_text("not sent yet")).to_have_count(0)
    assert sql(RECORDS) == [
        ("O1", "delivered", None, "06:50", "07:05"),
        ("O2", "failed", "Nobody there", "07:40", "07:40"),
    ]
    expect(page.locator("header")).to_contain_text("2 of 4 done")


def test_the_same_link_shows_a_new_plan_until_it_is_revoked(site, visit, engine, run_cli):
    page = visit(site.tours()[2], **PHONE)
    expect(page.locator(".stop summary .name > bdi")).to_have_text(["Shop 5", "Shop 6"])
    yard.adopt(engine, "VAN O8 O5", "TRUCK O1 O2 O3 | O4 O6", "VAN O7")
    come_back(page)
    expect(page.locator(".stop summary .name > bdi")).to_have_text(["Shop 8", "Shop 5"])
    expect(page.locator(".stop .change")).to_have_text(["New stop", re.compile(r"New time · was 06:\d\d")])
    expect(page.locator(".changed li")).to_have_text(["Shop 6 · O6"])
    page.get_by_role("button", name="OK, seen").tap()
    page.reload()
    expect(page.locator(".stop")).to_have_count(2)
    expect(page.locator(".change, .changed")).to_have_count(0)

    run_cli("links", "--revoke", "VAN")
    come_back(page)
    expect(page.locator("main")).to_have_text("This link no longer works. Ask the dispatcher for a new one.")
    assert page.reload().status == 403
    expect(page.locator("body")).to_contain_text("This link was revoked")


def test_each_printed_sheet_carries_its_own_link(site, visit):
    page = visit(f"{site.board()}sheets?depot=BKK&day={DAY}")
    for number, link in site.tours().items():
        drawn = page.locator(f'.sheets [data-tour="{number}"] .qr path').last.get_attribute("d")
        assert f'd="{drawn}"' in qr_code(link)
    expect(page.locator(".qr").first).to_be_hidden()
    page.emulate_media(media="print")
    assert page.locator(".qr").first.bounding_box()["width"] > 90
