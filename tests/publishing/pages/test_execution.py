import asyncio
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from companion.publishing.pages import execution
from companion.publishing.pages.execution import FORK_FROM_PAGES, execute_stale


@pytest.fixture(autouse=True)
def _fork_even_for_one_page(monkeypatch):
    """As the whole book does. The tests of the commands start their few kernels afresh."""
    monkeypatch.setattr(execution, "FORK_FROM_PAGES", 1)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import sys; print('a complaint', file=sys.stderr)", "a complaint"),
        ("import numpy as np; np.log(0)", "RuntimeWarning"),
        ("import warnings; warnings.warn('old', PendingDeprecationWarning)", "old"),
    ],
)
def test_stderr_or_a_warning_fails_a_page_at_its_line(book, code, message):
    book.write("index", "Text.", "fine = 1", code)
    page = book.root / "book/index.md"
    fence = page.read_text().splitlines().index(code)
    (run,) = execute_stale([page], book.root / "cache")
    assert run.failure.startswith(f"{page}:{fence}:")
    assert message in run.failure


def test_a_page_runs_quietly_on_one_thread_away_from_the_book(book, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    code = (
        "import os\nopen('litter.txt', 'w').close()\n"
        "print(os.environ['COMPANION_PROGRESS'], os.environ['OPENBLAS_NUM_THREADS'])"
    )
    book.write("index", "", code)
    (run,) = execute_stale([book.root / "book/index.md"], book.root / "cache")
    assert run.notebook.cells[-1].outputs[0].text.split() == ["0", "1"]
    assert not list(book.root.rglob("litter.txt"))


def test_an_outputs_links_to_the_book_are_relative_to_its_page(book):
    (book.root / "book/part").mkdir()
    code = "from companion.inference.building.steps import Step\nprint(Step('drift', '', '').link)"
    book.write("part/one", "", code)
    (run,) = execute_stale([book.root / "book/part/one.md"], book.root / "cache")
    assert run.notebook.cells[-1].outputs[0].text.startswith("../../book/forecasting.html#")


def test_nothing_that_one_page_does_reaches_the_next(book):
    code = "import companion as cp\nassert not hasattr(cp, 'left')\ncp.left = 1"
    for name in "abc":
        book.write(name, "", f"{code}  # {name}")
    pages = [book.root / f"book/{name}.md" for name in "abc"]
    assert [run.failure for run in execute_stale(pages, book.root / "cache")] == [None] * 3


def test_a_kernel_that_dies_fails_its_page(book):
    book.write("index", "", "import os; os._exit(1)")
    (run,) = execute_stale([book.root / "book/index.md"], book.root / "cache")
    assert "died" in run.failure


def test_a_page_runs_where_the_default_loop_cannot_watch_a_socket(book, monkeypatch):
    class AsOnWindows(asyncio.SelectorEventLoop):
        def add_reader(self, *_):
            raise NotImplementedError

    monkeypatch.setattr(asyncio.events, "new_event_loop", AsOnWindows)
    book.write("index", "", "6 * 7")
    (run,) = execute_stale([book.root / "book/index.md"], book.root / "cache")
    assert run.notebook.cells[-1].outputs[0].data["text/plain"] == "42"


def test_a_page_may_start_processes(book):
    code = "import multiprocessing as m\nwith m.get_context('spawn').Pool(1) as p: p.map(abs, [1])"
    book.write("index", "", code)
    (run,) = execute_stale([book.root / "book/index.md"], book.root / "cache")
    assert run.failure is None


def still_running(processes):
    running = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            running += [process] * (process.status() != psutil.STATUS_ZOMBIE)
    return running


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.1)
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="kernels are forked on Linux only")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_a_stopped_build_leaves_no_kernel_running(book, name):
    mark = book.root / "started"
    cell = f"import time\nopen({str(mark)!r}, 'w').close()\ntime.sleep(1000)"
    for page in range(FORK_FROM_PAGES):
        book.write(page, "", cell)
    code = """
import signal, companion.cli.publish
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
companion.cli.publish.skip_unused_grammars()
from companion.publishing.pages import forked_kernels
del forked_kernels._IMPORTS[2:]  # these pages need no library
companion.cli.main(["book"])
"""
    with subprocess.Popen([sys.executable, "-c", code], cwd=book.root) as build:
        started = [psutil.Process(build.pid)]
        try:
            assert wait_for(mark.exists)
            started += started[0].children(recursive=True)
            assert len(started) > 2
            build.send_signal(signal.Signals[name])
            assert wait_for(lambda: not still_running(started))
        finally:
            for process in still_running(started):
                process.kill()
