"""The book's data sets: those bundled in ``data/``, and the authors' simulation files."""

import difflib
import hashlib
import os
import tomllib
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from companion.basics.errors import InputError
from companion.basics.messages import Remedy

__all__ = ["authors_folder", "catalogue", "data_folder", "load"]

PERIOD_OF_TIME_COLUMN = {"year": "Y", "month": "M"}
# The longest memory in the catalogue is 0.9ᵗ, which after this many steps is below 10⁻⁴⁵.
BURN_IN = 1000
parse_toml = lru_cache(tomllib.loads)  # each load reads the catalogue, and each check the ledger


@dataclass(frozen=True)
class Entry:
    """One table of ``data/catalogue.toml``. Only an authors' file has the last three fields."""

    name: str
    title: str
    units: str
    span: str
    n: int
    origin: str
    credit: str
    used_in: str
    url: str = ""
    sha256: str = ""
    model: dict[str, Any] = field(default_factory=dict)

    @property
    def bundled(self) -> bool:
        """Whether the series ships with the package."""
        return not self.url

    @property
    def path(self) -> Path:
        """Where the file is, or would be."""
        if self.bundled:
            return data_folder() / f"{self.name}.csv"
        return authors_folder() / self.url.rpartition("/")[2]

    @property
    def available(self) -> bool:
        """Whether the file is on this computer."""
        return self.path.is_file()

    def verify(self) -> None:
        """Refuse a file that bears the authors' name but not their bytes."""
        if hashlib.sha256(self.path.read_bytes()).hexdigest() != self.sha256:
            raise InputError(
                f"{self.path} is not the authors' file: its SHA-256 differs. "
                "Move or delete it, then run `companion download`."
            )


def data_folder() -> Path:
    """Return the folder of bundled data: inside the installed package, else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "data"
    return installed if installed.is_dir() else package.parent / "data"


def authors_folder() -> Path:
    """Return the folder of the authors' files: ``$COMPANION_DATA``, else the user's cache."""
    if chosen := os.environ.get("COMPANION_DATA"):
        return Path(chosen).expanduser()
    import pooch

    return Path(pooch.os_cache("companion"))


def entries() -> dict[str, Entry]:
    """Read the catalogue."""
    tables = parse_toml((data_folder() / "catalogue.toml").read_text(encoding="utf-8"))
    return {name: Entry(name, **table) for name, table in tables.items()}


def suggest_nearest(name: object, valid: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the valid name most like `name`, whatever its case."""
    by_lower_case = {candidate.lower(): candidate for candidate in valid}
    typed = str(name).lower()
    completions = [candidate for candidate in by_lower_case if candidate.startswith(typed)]
    nearest = difflib.get_close_matches(typed, completions or by_lower_case, n=1, cutoff=0)
    return f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def catalogue() -> pd.DataFrame:
    """List every series that `load` knows.

    Returns
    -------
    DataFrame
        One row per name, with ``title``, ``units``, ``span``, ``n``, ``origin``, ``credit``,
        ``used_in``, ``bundled`` (false for the authors' simulation files) and ``available``
        (whether the file is on this computer).
    """
    columns = ["name", "title", "units", "span", "n", "origin", "credit", "used_in"]
    columns += ["bundled", "available"]
    rows = [[getattr(entry, column) for column in columns] for entry in entries().values()]
    return pd.DataFrame(rows, columns=columns).set_index("name")


@overload
def load(name: Literal["mortality"], *, stand_in: bool = False) -> pd.DataFrame: ...  # type: ignore[overload-overlap]
@overload
def load(name: str, *, stand_in: bool = False) -> "pd.Series[float]": ...
def load(name: str, *, stand_in: bool = False) -> "pd.Series[float] | pd.DataFrame":
    """Load one of the book's series. This never uses the network.

    Parameters
    ----------
    name : str
        A name in `catalogue`, such as ``"hare"``.
    stand_in : bool
        If `name` is one of the authors' simulation files and it has not been downloaded, return
        a seeded draw from the same model instead of raising. It has a name such as
        "stand-in AR(1)", and the first one prints a line that says so.

    Returns
    -------
    Series
        A fresh copy, as floats, with NaN for a missing value. The index holds periods for
        yearly and monthly data, and otherwise t = 1, 2, …. ``"mortality"`` is a DataFrame.
    """
    known = entries()
    if not isinstance(name, str) or name not in known:
        raise InputError(
            f"There is no data set named {name!r}.{suggest_nearest(name, known)} "
            "companion.catalogue() lists them all."
        )
    entry = known[name]
    if entry.bundled:
        return _read_bundled(entry)
    if entry.available:
        values = _read_authors_file(entry)
    elif stand_in:
        _announce_stand_ins(authors_folder())
        values, name = _draw_stand_in(entry), f"stand-in {_label(entry.model)}"
    else:
        raise InputError(
            f"{name!r} is one of the authors' simulation files, and {entry.path} does not exist. "
            "Run `companion download`, set COMPANION_DATA to a folder that holds the file, "
            "or pass ",
            Remedy("stand_in", True),
            " for a draw from the same model.",
        )
    return pd.Series(values, index=_numbered(len(values)), name=name)


@cache
def _announce_stand_ins(folder: Path) -> None:
    print("Simulated stand-ins replace the authors' series; `companion download` fetches those.")


def _label(model: dict[str, Any]) -> str:
    p, d, q = len(model.get("ar", [])), model.get("d", 0), len(model.get("ma", []))
    if d:
        return f"ARIMA({p},{d},{q})"
    return f"ARMA({p},{q})" if p and q else f"AR({p})" if p else f"MA({q})"


def _numbered(n: int) -> pd.RangeIndex:
    return pd.RangeIndex(1, n + 1, name="t")


def _read_bundled(entry: Entry) -> "pd.Series[float] | pd.DataFrame":
    table = pd.read_csv(entry.path, index_col=0).astype(float)
    time = str(table.index.name)
    if period := PERIOD_OF_TIME_COLUMN.get(time):
        table.index = pd.PeriodIndex(table.index.astype(str), freq=period, name=time)
    else:
        table.index = _numbered(len(table))
    return table["value"].rename(entry.name) if "value" in table else table


def _read_authors_file(entry: Entry) -> NDArray[np.float64]:
    entry.verify()
    if entry.path.suffix == ".rda":
        import rdata

        objects = rdata.read_rda(entry.path, constructor_dict={"ts": lambda vector, _: vector})
        values = objects[entry.name]
    else:
        separator = "," if entry.path.suffix == ".csv" else r"\s+"
        values = pd.read_csv(entry.path, sep=separator)["x"]
    return np.array(values, dtype=float).ravel()


def _draw_stand_in(entry: Entry) -> NDArray[np.float64]:
    from scipy.signal import lfilter

    model = entry.model
    # Seeding by name gives every page the same draw, and leaves nobody a seed to choose.
    generator = np.random.default_rng(zlib.crc32(entry.name.encode()))
    noise = generator.normal(scale=np.sqrt(model.get("sigma2", 1.0)), size=BURN_IN + entry.n)
    ar_polynomial = [1.0, *(-phi for phi in model.get("ar", []))]
    values = np.asarray(lfilter([1.0, *model.get("ma", [])], ar_polynomial, noise))[BURN_IN:]
    for _ in range(model.get("d", 0)):
        values = np.cumsum(values)
    return values
