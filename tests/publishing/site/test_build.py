"""`companion book`, run as a user runs it."""

import re

PLOT = "import matplotlib.pyplot as plt\nplt.figure(figsize=(2, 1)).add_subplot();"
LEDGER = 'source = "A test"\n[groups.tiny]\nwhere = "p. 1"\nnumbers = { half = "0.50" }\n'


def with_alt(text, code):
    return f"---\nmystnb: {{image: {{alt: {text}}}}}\n---\n{code}"


def test_a_sphinx_warning_fails_every_build_until_it_is_mended(book):
    book.write(
        "index",
        "$$ x $$ (unnumbered)\n\n```{prf:lemma}\nText.\n```\n\n{nonsense}`role`",
        PLOT,
    )
    for _ in range(2):
        result = book.build()
        assert result.returncode == 1
        assert "'unnumbered' does not end in its source's number" in result.stderr
        assert "lemma has no source number" in result.stderr
        assert "nonsense" in result.stderr
        assert "figure has no alt text" in result.stderr

    book.write("index", "Mended.", with_alt("Empty axes", PLOT))
    result = book.build()
    assert result.returncode == 0, result.stderr
    assert 'alt="Empty axes"' in book.html("index")


def test_a_failing_cell_and_a_ledger_mismatch_each_fail_the_build(book):
    (book.root / "data/printed").mkdir(exist_ok=True)
    (book.root / "data/printed/tiny.toml").write_text(LEDGER)
    book.list_pages("wrong", "broken")
    book.write("index", "", "from companion import check\ncheck('tiny', 0.5)")
    book.write("wrong", "", "from companion import check\ncheck('tiny', 0.51)")
    book.write("broken", "", "1 / 0")
    result = book.build()
    assert result.returncode == 1
    assert "a cell failed in book/broken.md, book/wrong.md." in result.stderr
    assert "ZeroDivisionError" in result.stderr
    assert "LedgerMismatch" in result.stderr
    assert not (book.root / "_build/html").exists()


def test_a_change_to_the_package_or_the_data_reaches_the_site(book):
    module, table = book.root / "companion/probe.py", book.root / "data/probe.csv"
    module.write_text("WORD = 'alpha'")
    table.write_text("one")
    code = (
        "from companion.probe import WORD\nfrom pathlib import Path\n"
        f"print(WORD, Path({str(table)!r}).read_text())"
    )
    book.write("index", "First wording.", code)
    assert "Executed book/index.md" in book.build().stdout
    assert "alpha one" in book.html("index")

    book.write("index", "Second wording.", code)
    assert "Executed" not in book.build().stdout
    assert "Second wording." in book.html("index")

    module.write_text("WORD = 'beta'")
    book.build()
    assert "beta one" in book.html("index")

    table.write_text("two")
    book.build()
    assert "beta two" in book.html("index")


def test_equations_and_theorems_keep_their_source_numbers_from_any_page(book):
    book.list_pages("maths")
    book.write("index", "{eq}`cc-7.1.4` {eq}`a-6.34` {prf:ref}`fuller-corollary-8.2.1.1`")
    book.write(
        "maths",
        "$$ a $$ (cc-7.1.4)\n\n$$ b $$\n\n$$ c $$ (a-6.34)\n\n"
        "\\begin{align}\nd &= e\n\\end{align}\n\n"
        "```{prf:corollary}\n:label: fuller-corollary-8.2.1.1\nText.\n```",
    )
    result = book.build()
    assert result.returncode == 0, result.stderr
    assert re.findall(r'class="eqno">([^<]+)', book.html("maths")) == ["(7.1.4)", "(6.34)"]
    assert ">Corollary 8.2.1.1 <" in book.html("maths")
    links = re.findall(r'href="maths.html#[^"]+">([^<]+)', book.html("index"))
    assert links == ["(7.1.4)", "(6.34)", "Corollary 8.2.1.1"]

    written = (book.root / "_build/html/book/maths.html").stat().st_mtime_ns
    book.write("index", "Only {eq}`cc-7.1.4` now.")
    assert book.build().returncode == 0
    assert ">(7.1.4)<" in book.html("index")
    assert (book.root / "_build/html/book/maths.html").stat().st_mtime_ns == written

    book.write("maths", "The equations are gone, and the page that cites them has not changed.")
    result = book.build()
    assert result.returncode == 1
    assert "equation not found: cc-7.1.4" in result.stderr


def test_a_preview_forgives_only_references_to_pages_left_out(book, tmp_path):
    book.write(
        "index",
        "(place)=\n## Place\n\n$$ a $$ (cc-7.1.4)\n\n"
        "```{prf:theorem}\n:label: fuller-theorem-8.2.1\nText.\n```",
        "1 / 0",
    )
    references = (
        "{eq}`cc-7.1.4` {prf:ref}`fuller-theorem-8.2.1` {ref}`place` {doc}`index` "
        "[a](index.md) [b](index.md#place) [c](#place) [d](second.md)"
    )
    book.write("draft", references)
    book.write("second", "Text.")
    before = sorted(book.root.rglob("*"))
    arguments = ["--only", "book/draft.md", "book/second.md", "--output", tmp_path / "preview"]

    result = book.build(*arguments)
    assert result.returncode == 0, result.stderr
    assert "(7.1.4)" in (tmp_path / "preview/html/book/draft.html").read_text(encoding="utf-8")
    assert sorted(book.root.rglob("*")) == before

    book.write("draft", references + " {eq}`cc-7.1.5` [e](missing.md)")
    result = book.build(*arguments)
    assert result.returncode == 1
    assert "cc-7.1.5" in result.stderr
    assert "missing.md" in result.stderr
