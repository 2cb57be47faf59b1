"""Run `python -m companion` in forks of a process that has imported the libraries but not it.

Those imports take longer than building a tiny book. Forking after them is safe on Linux only.
"""

import atexit
import gc
import json
import os
import runpy
import sys
from functools import partialmethod
from importlib import import_module

from bs4 import BeautifulSoup
from jinja2 import FileSystemBytecodeCache
from jinja2.sandbox import SandboxedEnvironment

LIBRARIES = """
    jupyter_book.sphinx jupyter_cache.cache.main matplotlib.font_manager myst_nb.sphinx_ext
    nbclient pandas scipy.optimize scipy.signal sphinx.builders.html sphinx.builders.latex
    sphinx.domains.c sphinx.domains.cpp sphinx.ext.autodoc sphinx_book_theme sphinx_design
    jupyter_client.ioloop matplotlib.pyplot playwright.sync_api pooch pypdf sphinx.ext.napoleon
    sphinx_exercise sphinx_external_toc.parsing sphinx_proof sphinxcontrib.bibtex tqdm.auto
    sqlalchemy.dialects.sqlite
"""


def serve():
    """Answer each request, a line of JSON, with the command's exit status."""
    sys.modules["rfc3987_syntax"] = None  # as the command does
    for name in LIBRARIES.split():
        import_module(name)
    keep_compiled_templates(sys.argv[1])
    BeautifulSoup("", "html.parser").select("a.b > c[d]")  # compiles the grammar of selectors
    gc.freeze()
    for line in sys.stdin:
        if not (child := os.fork()):
            return run(**json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    return None


def keep_compiled_templates(folder):
    """Or compiling the theme's templates would be a third of each build."""
    stored = FileSystemBytecodeCache(folder)
    SandboxedEnvironment.__init__ = partialmethod(
        SandboxedEnvironment.__init__, bytecode_cache=stored
    )


def run(arguments, folder, environment, streams):
    for descriptor, path in enumerate([os.devnull, *streams]):
        os.dup2(os.open(path, os.O_RDWR), descriptor)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[0], sys.argv[1:] = folder, arguments
    try:
        runpy.run_module("companion", run_name="__main__", alter_sys=True)
    except SystemExit as ended:  # end as Python would, but without taking every module apart
        if not isinstance(ended.code, int):
            raise
        atexit._run_exitfuncs()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(ended.code)


if __name__ == "__main__":
    serve()
