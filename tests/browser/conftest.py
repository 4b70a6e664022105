"""Headless Chromium, and servers on the loopback address for it to visit."""

import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest

#: Without these, Chromium looks for its makers' hosts at every start.
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="the extra 'browser' is not installed")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with api.sync_playwright() as playwright:
        api.expect.set_options(timeout=60_000)  # a busy machine is no fault
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture(scope="session")
def running():
    """Runs a server for the length of a block, and stops it as a user would."""

    @contextmanager
    def run(command, **options):
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as server:
            try:
                yield server
            finally:
                server.send_signal(signal.SIGTERM)
                server.wait(30)

    return run
