from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
from playwright.sync_api import sync_playwright

SITE = Path(__file__).parents[2] / "_build" / "html"
NO_NETWORK = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]  # an emulated one is slow


class QuietHandler(SimpleHTTPRequestHandler):
    """Serves the site, and under /untypeset/ the same without MathJax, which is most of a load."""

    def do_GET(self):
        if self.path.startswith("/untypeset/_static/mathjax/"):
            self.send_response(HTTPStatus.NO_CONTENT)
            self.end_headers()
        else:
            self.path = self.path.removeprefix("/untypeset")
            super().do_GET()

    def log_message(self, *_):
        pass

    def end_headers(self):
        self.send_header("Cache-Control", "max-age=3600")  # MathJax is compiled once
        super().end_headers()


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").is_file():
        pytest.skip("the browser tests need the built site: run `make book`")
    return SITE


@pytest.fixture(scope="session")
def axe():
    script = SITE.parent / "node_modules" / "axe-core" / "axe.min.js"
    if not script.is_file():
        pytest.skip("this browser test needs `npm install --no-save --prefix _build axe-core`")
    return script.read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def site_url(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=site)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


# Playwright holds an event loop while it lives, which must not outlast these tests.
@pytest.fixture(scope="package")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=NO_NETWORK + NO_GPU)


@pytest.fixture(scope="package")
def window(site_url, browser):
    # Without smooth scrolling, which would paint many frames for each key pressed.
    with browser.new_context(base_url=site_url, reduced_motion="reduce") as context:
        context.new_page()  # holds the window open between tests
        yield context


@pytest.fixture
def tab(window, site_url):
    """A tab with nothing stored. A console error or a request that leaves the site fails it.

    A new tab would compile MathJax again, so it is passed on unless the test closes it.
    """
    problems = []

    def requested(request):
        if not request.url.startswith((site_url, "blob:")):
            problems.append(f"outside request: {request.url}")

    def logged(message):
        if message.type == "error":
            problems.append(f"console: {message.text} ({message.location['url']})")

    def failed(error):
        problems.append(f"script: {error}")

    page = window.pages[1] if window.pages[1:] else window.new_page()
    stored = {"origin": site_url.rstrip("/"), "storageTypes": "cookies,local_storage,indexeddb"}
    session = window.new_cdp_session(page)
    session.send("Storage.clearDataForOrigin", stored)
    session.detach()
    page.set_viewport_size({"width": 1280, "height": 720})
    page.emulate_media(color_scheme="light")
    listeners = {"request": requested, "console": logged, "pageerror": failed}
    for event, listener in listeners.items():
        page.on(event, listener)
    yield page
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    if not page.is_closed():
        page.unroute_all()
        page.goto("about:blank")
    assert problems == []
