"""Plain notebooks for students, made from the pages, without the solutions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from uuid import uuid4

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_notebook

from companion.publishing.course.handouts import write_unless_edited
from companion.publishing.pages.blocks import Block
from companion.publishing.pages.contents import Book
from companion.publishing.pages.links import linked_blocks
from companion.teaching.exercises.checking import Exercise, exercise

IMPORTS = "import numpy as np\nimport pandas as pd\n\nimport companion as cp"
_ANSWER_BOX = re.compile(r'cp\.exercise\("([^"]+)"\)')
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_INSTALL = """try:
    import companion
except ModuleNotFoundError:
    %pip install --quiet https://github.com/{}/archive/HEAD.zip"""
_SITE_ONLY = "*This part is generated from the whole book. Read it on the site.*"


def markdown_cell(text: str) -> NotebookNode:
    """Return a new Markdown cell."""
    return _cell(cell_type="markdown", source=text)


def code_cell(source: str) -> NotebookNode:
    """Return a new code cell."""
    return _cell(cell_type="code", source=source, execution_count=None, outputs=[])


def _cell(**parts: object) -> NotebookNode:
    # nbformat's own makers check each cell slowly. A notebook is checked whole when it is written.
    return NotebookNode(id=uuid4().hex[:8], metadata=NotebookNode(), **parts)  # type: ignore[no-untyped-call]


def boxed_exercise(block: Block) -> str | None:
    """Return the name of the exercise whose answer box this block is, if it is one."""
    found = _ANSWER_BOX.fullmatch(block.text) if block.kind == "code" else None
    return found[1] if found else None


def check_call(task: Exercise) -> str:
    """Return code that submits a blank answer to each of the questions."""
    lines = ["y,"] * (task.series is not None)
    lines += [f"{question.name}=...,  # {question.prompt}" for question in task._questions]
    listed = "".join(f"    {line}\n" for line in lines)
    return f'cp.exercise("{task.name}").check(\n{listed})'


def student_cells(book: Book, blocks: Iterable[Block]) -> Iterator[NotebookNode]:
    """Yield a cell for each block, with room to work in place of each solution."""
    in_solution = has_room = False
    for block in blocks:
        if in_solution or block.is_directive("solution-start"):
            if not (in_solution or has_room):
                yield markdown_cell("*Your answer.*")
                yield code_cell("# Your work")
            in_solution, has_room = not block.is_directive("solution-end"), False
        elif name := boxed_exercise(block):
            task, has_room = exercise(name), True
            draw = f'y = cp.exercise("{name}", seed=1).series  # or simulate your own\n'
            yield code_cell(draw * (task.series is not None) + "# Your work")
            yield code_cell(check_call(task))
        elif "site-only" in block.tags:
            if "remove-cell" not in block.tags:
                yield markdown_cell(_SITE_ONLY)
        elif block.kind == "code":
            cell = code_cell(block.text)
            if {"hide-input", "remove-input", "remove-cell"} & set(block.tags):
                cell.metadata["jupyter"] = {"source_hidden": True}
            yield cell
        elif text := book.plain(block):
            yield markdown_cell(text)


def notebook_file(book: Book, cells: Sequence[NotebookNode], **metadata: object) -> bytes:
    """Return an .ipynb of `cells`, which installs the package if the book has an address."""
    setup = [code_cell(_INSTALL.format(book.repository))] if book.repository else []
    for cell in setup:
        cell.metadata["slideshow"] = {"slide_type": "skip"}
    notebook = new_notebook(metadata={"kernelspec": _KERNEL} | metadata)  # type: ignore[no-untyped-call]
    notebook.cells = [*cells[:1], *setup, *cells[1:]]
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ids would make every copy look new
    return (nbformat.writes(notebook) + "\n").encode()  # type: ignore[no-untyped-call]


def workbook(book: Book, page: Path) -> bytes:
    """Return the student's notebook of one page."""
    cells: list[NotebookNode] = []
    for cell in student_cells(book, linked_blocks(book, page)):
        continues = cell.cell_type == "markdown" and not cell.source.startswith(("#", "*Your"))
        if not (continues and cells and cells[-1].cell_type == "markdown"):
            cells.append(cell)
        elif not (cell.source == _SITE_ONLY and cells[-1].source.endswith(_SITE_ONLY)):
            cells[-1].source += f"\n\n{cell.source}"
    return notebook_file(book, cells)


def write_workbooks(book: Book, folder: Path) -> None:
    """Write every page's notebook under `folder`, leaving alone any that has been edited."""
    files = {f"{book.short_name(page)}.ipynb": workbook(book, page) for page in book.pages}
    kept = write_unless_edited(folder, files)
    print(f"Wrote {len(files) - len(kept)} notebooks to {folder}")
