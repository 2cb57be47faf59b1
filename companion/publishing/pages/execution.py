"""Running pages, each in a kernel process of its own, into the cache that Sphinx reads."""

import asyncio
import os
import re
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.pool import ThreadPool
from pathlib import Path
from tempfile import TemporaryDirectory

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from companion.publishing.pages.cache import current_cache
from companion.publishing.pages.files import find_root, read_notebook
from companion.publishing.pages.forked_kernels import ForkingProvisioner
from companion.teaching.browser import STATIC_VARIABLE

CELL_TIMEOUT_SECONDS = 1200
FORK_FROM_PAGES = 3  # fewer do not repay the imports of a process to fork from
KERNEL_ENVIRONMENT = {
    "COMPANION_PROGRESS": "0",
    STATIC_VARIABLE: "1",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "MKL_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}
KERNEL_ARGUMENTS = [
    "--HistoryManager.enabled=False",
    "--InlineBackend.figure_formats=retina",
    # Python hides some kinds of warning unless asked. The inline backend's own are not the page's.
    "--IPKernelApp.exec_lines=__import__('warnings').simplefilter('default')",
    "--IPKernelApp.exec_lines=__import__('warnings').filterwarnings('ignore', 'InlineBackend')",
]
TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")


@dataclass(frozen=True)
class Run:
    """One execution of a page; `failure` says where and why it failed, if it did."""

    page: Path
    notebook: NotebookNode
    seconds: float
    failure: str | None


def execute_pages(pages: Sequence[Path], root: Path, output: Path) -> Path | None:
    """Run the stale pages and return the cache that holds them all, or None if any failed."""
    cache, failed = current_cache(output / ".execution"), []
    for run in execute_stale(pages, cache):
        name = run.page.relative_to(root).as_posix()
        if run.failure is None:
            print(f"Executed {name} in {run.seconds:.1f} s", flush=True)
        else:
            print(run.failure, file=sys.stderr, flush=True)
            failed.append(name)
    if failed:
        print(f"The build failed: a cell failed in {', '.join(sorted(failed))}.", file=sys.stderr)
    return None if failed else cache


def execute_stale(pages: Sequence[Path], cache_folder: Path) -> Iterator[Run]:
    """Run in parallel the pages that the cache lacks, store the good runs and yield every run."""
    cache = get_cache(cache_folder)
    try:
        yield from _fill(cache, pages)
    finally:
        cache.db.dispose()


def with_outputs(page: Path, cache_folder: Path) -> NotebookNode | None:
    """Return a page that the cache holds, with its outputs; None if it is plain Markdown."""
    notebook = read_notebook(page)
    if notebook is None:
        return None
    cache = get_cache(cache_folder)
    try:
        return cache.merge_match_into_notebook(notebook)[1]
    finally:
        cache.db.dispose()


def _fill(cache: JupyterCacheAbstract, pages: Sequence[Path]) -> Iterator[Run]:
    stale = [
        (page, notebook)
        for page in pages
        if (notebook := read_notebook(page)) is not None and not _is_cached(notebook, cache)
    ]
    if not stale:
        return
    # Matplotlib's first import reports on stderr that it is listing fonts, which would fail a page.
    import_module("matplotlib.font_manager")
    fork = len(stale) >= FORK_FROM_PAGES
    # The threads only wait for their kernels.
    with ThreadPool(min(len(stale), os.cpu_count() or 1)) as pool:
        for run in pool.imap_unordered(lambda job: execute(*job, fork=fork, on_site=True), stale):
            if run.failure is None:
                timing = {"execution_seconds": run.seconds}
                bundle = CacheBundleIn(run.notebook, str(run.page), data=timing)
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
            yield run


def execute(page: Path, notebook: NotebookNode, *, fork: bool = True, on_site: bool = False) -> Run:
    """Fill in a notebook's outputs, in an empty folder. An error or text on stderr fails it."""
    started = time.perf_counter()
    line = 0

    def note_line(cell: NotebookNode, cell_index: int) -> None:
        nonlocal line
        line = notebook.metadata.source_map[cell_index]

    def refuse_stderr(cell: NotebookNode, **_: object) -> None:
        if text := "".join(out.text for out in cell.outputs if out.get("name") == "stderr"):
            raise _StderrError(f"The cell wrote to stderr:\n{text}")

    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=CELL_TIMEOUT_SECONDS,
        startup_timeout=300,
        record_timing=False,
        # A kernel that was started afresh often takes seconds to end, and a page keeps no file.
        shutdown_kernel="immediate" if on_site and not fork else "graceful",
        extra_arguments=list(KERNEL_ARGUMENTS),
        on_cell_start=note_line,
        on_cell_executed=refuse_stderr,
    )
    failure = None
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        manager = client.create_kernel_manager()
        # With no folders to search, "python3" is this interpreter, whatever kernels the user has.
        manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
        if sys.platform != "win32":  # kernels that start together can race for a TCP port
            manager.transport, manager.ip = "ipc", str(Path(scratch, "kernel"))
        if fork and sys.platform == "linux":
            spec = manager.kernel_spec
            manager.provisioner = ForkingProvisioner(kernel_spec=spec, parent=manager)
        environment = os.environ | KERNEL_ENVIRONMENT | {"IPYTHONDIR": scratch}
        if on_site:  # or an output would link to the copy of the book on this computer
            depth = len(page.resolve().relative_to(find_root(page)).parts) - 1
            environment["COMPANION_BOOK_URL"] = "/".join([".."] * depth)
        try:
            # pyzmq cannot use the Proactor loop, which is the default on Windows.
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
                runner.run(client.async_execute(cwd=scratch, env=environment))
        except (CellExecutionError, CellTimeoutError, DeadKernelError, _StderrError) as error:
            failure = f"{page}:{line}: {TERMINAL_COLOUR.sub('', str(error))}"
    return Run(page, notebook, time.perf_counter() - started, failure)


class _StderrError(Exception):
    """A cell ran to its end but warned or complained."""


def _is_cached(notebook: NotebookNode, cache: JupyterCacheAbstract) -> bool:
    try:
        record = cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    # The cache matches on code alone, and would hand back the old tags and alt text.
    cached = cache.get_cache_bundle(record.pk).nb
    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [cell.metadata for cell in cached.cells] == [cell.metadata for cell in code_cells]
