"""Read and validate ``data/printed/*.toml``, the numbers that the sources print."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from companion.basics.errors import InputError
from companion.series.datasets import data_folder, entries, parse_toml, suggest_nearest

__all__ = ["Group", "Record", "read_groups"]

# For each status: the keys a record must have, and those it may have besides.
KEYS_OF_STATUS: dict[str, tuple[set[str], set[str]]] = {
    "reproduced": (set(), {"reason"}),
    "close": ({"tolerance", "reason"}, set()),
    "simulated": ({"replicates", "reason"}, set()),
    "erratum": ({"corrected", "reason"}, {"tolerance"}),
    "revised-data": ({"tolerance", "reason"}, set()),
    "no-data": ({"reason"}, set()),
}
GROUP_DEFAULTS = {"status", "reason", "tolerance", "replicates", "needs"}
NO_VALUE = ("NA", "NaN")
DIGITS = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class Record:
    """One printed number. `printed` and `corrected` are text, because their digits matter."""

    name: str
    printed: str
    status: str
    corrected: str | None = None
    tolerance: float | None = None
    replicates: int | None = None
    reason: str = ""
    needs: tuple[str, ...] = ()

    @property
    def checkable(self) -> bool:
        """Whether a page must assert this number."""
        return self.status != "no-data"


@dataclass(frozen=True)
class Group:
    """The numbers that stand in one place, such as an exhibit."""

    id: str
    source: str
    where: str
    title: str
    records: tuple[Record, ...]

    @property
    def caption(self) -> str:
        """Source, place and title, in one line."""
        return f"{self.source}, {self.where}" + (f": {self.title}" if self.title else "")


def last_place(digits: str) -> int:
    """Return the power of ten of the last digit: −2 for "1.07", −9 for "2.25e-07"."""
    return 0 if digits in NO_VALUE else int(Decimal(digits).as_tuple().exponent)


def read_groups(folder: str = "printed") -> dict[str, Group]:
    """Read every ledger file; a fault raises an error that names its file and record."""
    authors_files = [name for name, entry in entries().items() if not entry.bundled]
    groups: dict[str, Group] = {}
    file_of: dict[str, str] = {}
    for path in sorted((data_folder() / folder).glob("*.toml")):
        try:
            document = parse_toml(path.read_text(encoding="utf-8"))
        except ValueError as error:
            raise InputError(f"{path.name} is not valid TOML in UTF-8: {error}") from error
        _validate(path.name, document, required={"source", "groups"}, optional=set())
        for group_id, table in document["groups"].items():
            place = f"{path.name}, {group_id}"
            if group_id in groups:
                raise InputError(f"{place}: {file_of[group_id]} has this id too; rename one.")
            if "/" in group_id:
                raise InputError(f"{place}: leave '/' out of a group's id.")
            _validate(place, table, {"where", "numbers"}, {"title"} | GROUP_DEFAULTS)
            records = tuple(_record(f"{place}/{name}", name, table) for name in table["numbers"])
            for record in records:
                if unknown := [name for name in record.needs if name not in authors_files]:
                    raise InputError(
                        f"{place}/{record.name}: needs {unknown[0]!r}, which is not one of the "
                        f"authors' files.{suggest_nearest(unknown[0], authors_files)}"
                    )
            title = table.get("title", "")
            groups[group_id] = Group(group_id, document["source"], table["where"], title, records)
            file_of[group_id] = path.name
    return groups


def _record(place: str, name: str, group: Mapping[str, Any]) -> Record:
    written = group["numbers"][name]
    own = written if isinstance(written, dict) else {"printed": written}
    _validate(place, own, {"printed"}, {"corrected"} | GROUP_DEFAULTS)
    status = own.get("status", group.get("status", "reproduced"))
    required, optional = KEYS_OF_STATUS[status]
    inheritable = required | optional | {"needs"}
    if group.get("status", status) != status:
        # The group's reason and tolerance speak of another status: take only what is required.
        inheritable -= optional
    fields = {key: group[key] for key in inheritable if key in group} | own | {"status": status}
    _validate(f"{place} ({status})", fields, required | {"printed", "status"}, optional | {"needs"})
    if fields.get("corrected") == fields["printed"]:
        raise InputError(f"{place}: corrected equals printed, so this is no erratum.")
    fields["needs"] = tuple(fields.get("needs", ()))
    return Record(name, **fields)


def _validate(place: str, table: object, required: set[str], optional: set[str]) -> None:
    if not isinstance(table, dict):
        raise InputError(f"{place}: expected a table, found {table!r}.")
    allowed = sorted(required | optional)
    for key, value in table.items():
        if key not in allowed:
            raise InputError(f"{place}: unknown key {key!r}; use only {', '.join(allowed)}.")
        valid, expected = _judge_field(key, value)
        if not valid:
            raise InputError(f"{place}: {key} must be {expected}, not {value!r}.")
    if missing := sorted(required - table.keys()):
        raise InputError(f"{place}: missing {' and '.join(missing)}.")


def _judge_field(key: str, value: Any) -> tuple[bool, str]:
    """Return whether `value` suits `key`, and what would."""
    is_text = isinstance(value, str)
    match key:
        case "printed" | "corrected":
            valid = is_text and (value in NO_VALUE or bool(DIGITS.fullmatch(value)))
            return valid, 'digits in quotes, such as "-0.390" or "2.25e-07", or "NA"'
        case "status":
            return is_text and value in KEYS_OF_STATUS, f"one of {', '.join(KEYS_OF_STATUS)}"
        case "tolerance":
            return type(value) in (int, float) and 0 < value < math.inf, "a positive number"
        case "replicates":
            return type(value) is int and value > 0, "a positive whole number"
        case "needs":
            return isinstance(value, list), "a list of names"
        case "groups" | "numbers":
            return isinstance(value, dict) and bool(value), "a table with at least one entry"
        case _:
            return is_text and bool(value.strip()), "some text"
