import compileall
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

import pytest

CHECKOUT = Path(__file__).parents[2]
PYTHON = [sys.executable, "-B", "-X", "utf8"]
NOTEBOOK_HEADER = "---\nfile_format: mystnb\nkernelspec: {name: python3}\n---\n"


@dataclass
class TinyBook:
    """A book with the real configuration and its own copy of the package and the data."""

    root: Path
    command: Callable

    def write(self, name, text, *cells):
        code = "".join(f"\n```{{code-cell}}\n{cell}\n```\n" for cell in cells)
        page = f"{NOTEBOOK_HEADER if cells else ''}# Page {name}\n\n{text}\n{code}"
        (self.root / "book" / f"{name}.md").write_text(page, encoding="utf-8")

    def list_pages(self, *names):
        chapters = "".join(f"- file: book/{name}\n" for name in names)
        toc = "format: jb-book\nroot: book/index\n" + (f"chapters:\n{chapters}" if names else "")
        (self.root / "_toc.yml").write_text(toc, encoding="utf-8")

    def build(self, *arguments):
        return self.run("book", *arguments)

    def run(self, *arguments):
        environment = {"PYTHONPATH": str(self.root), "COMPANION_DATA": str(self.root / "authors")}
        return self.command(list(map(str, arguments)), str(self.root), os.environ | environment)

    def html(self, name):
        return (self.root / "_build/html/book" / f"{name}.html").read_text(encoding="utf-8")


def in_a_new_process(arguments, folder, environment):
    command = [*PYTHON, "-m", "companion", *arguments]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False
    )


@pytest.fixture(scope="session")
def command(tmp_path_factory):
    if sys.platform != "linux":
        yield in_a_new_process
        return

    def in_a_fork(arguments, folder, environment):
        with NamedTemporaryFile() as out, NamedTemporaryFile() as err:
            request = {"arguments": arguments, "folder": folder, "environment": environment}
            request["streams"] = [out.name, err.name]
            print(json.dumps(request), file=server.stdin, flush=True)
            status = int(server.stdout.readline())
            texts = out.read().decode(), err.read().decode()
        return subprocess.CompletedProcess(arguments, status, *texts)

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    warm = [*PYTHON, Path(__file__).with_name("warm.py"), tmp_path_factory.mktemp("compiled")]
    with subprocess.Popen(warm, **pipes) as server:
        yield in_a_fork


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    root = tmp_path_factory.mktemp("template")
    for folder in ("companion", "data", "book/_static", "book/_templates"):
        shutil.copytree(CHECKOUT / folder, root / folder)
    shutil.copy(CHECKOUT / "_config.yml", root)
    compileall.compile_dir(root / "companion", quiet=1)  # once, and not in every command
    return root


def link_code_and_copy_the_rest(source, target):
    """Tests may add modules, but change none."""
    (os.link if source.endswith((".py", ".pyc")) else shutil.copy2)(source, target)


@pytest.fixture
def book(template, command, tmp_path):
    root = shutil.copytree(template, tmp_path / "tiny", copy_function=link_code_and_copy_the_rest)
    tiny = TinyBook(root, command)
    tiny.list_pages()
    return tiny
