"""`companion lab` in a real JupyterLab."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from urllib.error import URLError
from urllib.request import ProxyHandler, Request, build_opener

import nbformat
import pytest
from playwright.sync_api import expect

from companion.teaching.browser import STATIC_VARIABLE
from tests.the_book import ROOT

OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture
def lab(tmp_path):
    """A server whose folder already holds a student's work under the name of a workbook."""
    folder, token = tmp_path / "work", secrets.token_hex(16)
    folder.mkdir()
    cell = nbformat.v4.new_code_cell('import companion as cp\n\ncp.explore("ma1-moments")')
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), folder / "primer.ipynb")
    for name in ("_config.yml", "_toc.yml", "book/primer.md", "book/cryer-chan/7-1-moments.md"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)  # two pages are book enough
        shutil.copy(ROOT / name, tmp_path / name)
    shutil.copytree(ROOT / "book/_static", tmp_path / "book/_static")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", *OFFLINE]
    homes = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    settings = dict.fromkeys(homes, str(tmp_path)) | {"JUPYTER_TOKEN": token, STATIC_VARIABLE: "0"}
    command = [sys.executable, "-m", "companion", "lab", "--output", folder, "--", *options]
    url, direct = f"http://127.0.0.1:{port}", build_opener(ProxyHandler({}))
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | settings) as server:
        for _ in range(600):
            try:
                direct.open(f"{url}/api").close()
                break
            except URLError:
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
        yield folder, f"{url}/lab/tree/primer.ipynb?token={token}"
        direct.open(Request(f"{url}/api/shutdown?token={token}", b"")).close()


def test_a_live_explorer_redraws_in_the_students_own_notebook(browser, lab):
    folder, url = lab
    assert (folder / "cryer-chan" / "7-1-moments.ipynb").is_file()
    with browser.new_context(viewport={"width": 1200, "height": 900}) as context:
        tab = context.new_page()
        tab.set_default_timeout(120_000)
        tab.goto(url)
        tab.get_by_text("| Idle").wait_for()
        tab.locator(".jp-Notebook .cm-content").first.click()
        tab.keyboard.press("Shift+Enter")
        reading = tab.locator(".companion-explorer .reading")
        expect(reading).to_contain_text("θ = −0.333", timeout=120_000)
        tab.get_by_role("slider").press("End")
        expect(reading).to_contain_text("no MA(1) has this autocorrelation", timeout=60_000)
