"""``wbcore app`` as its user meets it."""

import io
import json
import re
import sys
import zipfile
from urllib.parse import urlsplit

import psutil
import pytest

import wbcore as wb
from wbcore.app import LARGEST_UPLOAD

expect = pytest.importorskip("playwright.sync_api").expect

HOURS = [310, 420, 515, 640, 770, 905, 1100, 1240]
MARKUP = "<img src=x onerror=alert(1)>"
RIGS = f"Hours,Cycles,{MARKUP}\n" + "".join(f"{t},{7 * t + t % 9},same\n" for t in HOURS)


@pytest.fixture(scope="module")
def app(browser, running, tmp_path_factory):
    """The server's process and address. It is started among the user's private files."""
    home = tmp_path_factory.mktemp("home")
    (home / "private.png").write_text("private")
    command = [sys.executable, "-m", "wbcore", "app", "--no-browser", "--port", "0"]
    with running(command, cwd=home) as server:
        yield psutil.Process(server.pid), re.search(r"http://\S+", server.stdout.readline())[0]


@pytest.fixture(scope="module")
def page(browser, app):
    """One visit, during which nothing is asked of any other host and no script of a user's runs."""
    page, addresses, dialogs = browser.new_page(viewport={"width": 1280, "height": 1100}), [], []
    page.on("request", lambda request: addresses.append(urlsplit(request.url)))
    page.on("dialog", lambda dialog: dialogs.append(dialog) or dialog.dismiss())
    page.goto(app[1])
    expect(page.locator(".wb-drop")).to_contain_text("10 MB")
    yield page
    assert {a.hostname for a in addresses if a.scheme.startswith("http")} == {"127.0.0.1"}
    assert not dialogs


def upload(page, name, contents):
    file = {"name": name, "mimeType": "text/csv", "buffer": contents}
    page.locator("input[type=file]").set_input_files(file)


def test_upload_correct_a_role_state_a_requirement_and_download(page):
    upload(page, "rigs.csv", RIGS.encode())
    expect(page.locator(".wb-column").last).to_contain_text(MARKUP)
    page.locator(".wb-role select").nth(1).select_option(label="time")
    cycles = wb.fit([7 * t + t % 9 for t in HOURS])
    expect(page.locator(".wb-results")).to_contain_text(f"{float(f'{cycles.scale:.4g}'):,.0f}")

    page.get_by_label("Requirement").fill("B10=500")
    page.get_by_label("Requirement").press("Enter")
    expect(page.locator(".wb-verdict")).to_contain_text("Shown: a B10 life of at least 500")

    with page.expect_download(timeout=60_000) as download:
        page.get_by_role("button", name="Download the report").click()
    archive = zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes()))
    ends = {"report.html", "results.csv", "recipe.json", "probability.png", "probability.svg"}
    assert {f"rigs-{end}" for end in ends} < set(archive.namelist())
    assert json.loads(archive.read("rigs-recipe.json"))["time"] == "Cycles"

    page.get_by_role("button", name="Read the whole report").click()
    expect(page.frame_locator("iframe").locator("h1")).to_have_text("rigs.csv")


def test_a_doubt_is_settled_by_the_button_beside_its_control(page):
    page.locator("textarea").fill("Hours\tState\tQty\n42\tF\t1\n96\tF\t1\n158\tF\t1\n159\tS\t7\n")
    page.get_by_role("button", name="Use these cells").click()
    page.locator(".wb-stopped").get_by_role("button", name="Stopped: failure").click()
    expect(page.locator(".wb-results")).to_contain_text("exact: conditional method")
    expect(page.locator(".wb-stopped .wb-warning")).to_have_count(0)


def test_a_bad_file_and_a_large_one_leave_the_page_usable(page):
    upload(page, "picture.xlsx", b"\x89PNG\r\n\x1a\n" + bytes(200))
    expect(page.locator(".wb-results")).to_contain_text("No answer")
    upload(page, "large.csv", b"1\n" * LARGEST_UPLOAD)
    expect(page.get_by_text("this page takes at most 10 MB")).to_be_visible()
    page.get_by_role("button", name="Two suppliers").click()
    expect(page.locator(".wb-results")).to_contain_text("'South' lasts about")


def test_a_file_can_be_dropped(page):
    dropped = page.evaluate_handle("""() => {
        const transfer = new DataTransfer();
        transfer.items.add(new File(["Hours\\n12\\n30\\n47\\n"], "dropped.csv"));
        return transfer;
    }""")
    page.locator(".wb-drop").dispatch_event("drop", {"dataTransfer": dropped})
    expect(page.locator(".wb-results")).to_contain_text("3 units: 3 failed")


def test_it_listens_on_the_loopback_asks_for_a_token_and_serves_no_file(browser, app, page):
    server, address = app
    sockets = [s for p in [server, *server.children()] for s in p.net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    root = address.partition("?")[0]
    stranger = browser.new_page()
    stranger.goto(root)
    assert "/login" in stranger.url and not stranger.locator(".wb-drop").count()
    for path in "private.png", "voila/files/private.png", "voila/files/wbcore.ipynb":
        assert page.request.get(root + path).status in (403, 404)
