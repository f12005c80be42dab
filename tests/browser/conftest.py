"""A real server and a real browser, both on this computer. Run them with `make test-browser`."""

import os
import shutil
import socket
import subprocess
import sys
import time

import pytest

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    if not os.environ.get("LIPIDPROP_BROWSER_TESTS"):
        pytest.skip("needs a browser: run make test-browser")
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "chromium is not on PATH"
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def address(browser, root):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "lipidprop", "app", "--no-browser", "--port", str(port)]
    server = subprocess.Popen(command, cwd=root)
    try:
        while not is_listening(port):
            assert server.poll() is None, "the server ended"
            time.sleep(0.2)
        yield f"http://localhost:{port}"
    finally:
        server.terminate()
        server.wait(30)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def blank_page(browser):
    """A page that fails its test if it asks for anything beyond this computer."""
    from playwright.sync_api import expect

    expect.set_options(timeout=90_000)
    context = browser.new_context(viewport={"width": 1400, "height": 1500})
    context.set_default_timeout(90_000)
    outside = []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    context.route(lambda url: not url.startswith(("http://localhost:", "file:")), refuse)
    yield context.new_page()
    context.close()
    assert outside == []


@pytest.fixture
def page(blank_page, address):
    blank_page.goto(address)
    blank_page.get_by_text("Give the whole table").wait_for()
    yield blank_page
    assert blank_page.get_by_test_id("stException").count() == 0
