"""Version 1 of the plan file, which holds curing rates on one network; see docs/plan-files.md.

This module is frozen: every release must read and write these fields, with this checksum.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np

from netcure._version import __version__
from netcure.errors import InputError
from netcure.proof.claims import CuringRecord
from netcure.proof.digest import Digest
from netcure.storage.document import FORMAT, damaged

# Each field's place in the file, its name in a CuringRecord or Digest, and its kind. The checksum
# runs over them in this order.
_FIELDS = (
    ("method", "method", "text"),
    ("cost", "cost", "number"),
    ("lower_bound", "lower_bound", "number"),
    ("gap", "gap", "number"),
    ("growth_rate", "growth_rate", "number"),
    ("labels", "labels", "names"),
    ("rates", "rates", "numbers"),
    ("extra", "extra", "numbers"),
    ("network.edges", "edges", "count"),
    ("network.pattern", "pattern", "text"),
    ("network.exact", "exact", "text"),
    ("network.level", "level", "number"),
    ("network.sketch", "sketch", "number"),
    ("network.sizes", "sizes", "column"),
    ("problem.decay", "decay", "number"),
    ("problem.target_r", "target_r", "number"),
    ("problem.budget", "budget", "number?"),
    ("problem.tol", "tol", "number"),
    ("problem.cost", "unit_price", "column"),
    ("problem.baseline", "baseline", "column"),
    ("problem.max_rate", "max_rate", "limits"),
    ("problem.group_names", "group_names", "names?"),
    ("problem.groups", "groups", "places?"),
    ("proof.witness", "witness", "column"),
    ("proof.weights", "weights", "column"),
    ("proof.potential", "potential", "column"),
    ("proof.detour_sources", "detour_sources", "places"),
    ("proof.detour_targets", "detour_targets", "places"),
    ("proof.detour_amounts", "detour_amounts", "numbers"),
)


def write(record: CuringRecord, stream: BinaryIO) -> None:
    """Write strict JSON with one field a line, and numbers that read back to the last bit."""
    values = vars(record) | vars(record.digest)
    head = {"format": FORMAT, "version": 1, "netcure": __version__}
    stream.write(b"{\n " + json.dumps(head)[1:-1].encode())
    current = ""
    for place, name, kind in _FIELDS:
        section, _, key = place.rpartition(".")
        lead = "," if section == current else ("\n }" if current else "") + f',\n "{section}": {{'
        current, indent = section, "  " if section else " "
        line = f'{lead}\n{indent}"{key}": {as_json(values[name], kind)}'
        stream.write(line.encode("utf-8", "backslashreplace"))
    stream.write(f'\n }},\n "checksum": "{_checksum(values)}"\n}}\n'.encode())


def as_json(value: Any, kind: str) -> str:
    if not isinstance(value, np.ndarray):
        return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    import polars

    if not (np.isfinite(value) | (kind == "limits")).all():
        raise InputError("The plan holds a number that is not finite. Solve again.")
    single = kind in ("column", "limits") and (value == value[0]).all()
    texts = polars.Series(value[:1] if single else value).cast(polars.String)
    text = (texts.str.join(",").item() if len(texts) else "").replace("inf", "null")
    return text if single else f"[{text}]"


def as_bytes(value: Any, kind: str) -> bytes:
    if value is None or kind.startswith(("text", "names")):
        return json.dumps(value, separators=(",", ":")).encode()
    return (np.atleast_1d(value) + 0.0).astype("<f8", copy=False).tobytes()


def _checksum(values: dict[str, Any]) -> str:
    """A hash of the values and not of their spelling, so that the file may be reformatted."""
    total = hashlib.sha256()
    for _, name, kind in _FIELDS:
        content = as_bytes(values[name], kind)
        total.update(len(content).to_bytes(8, "little"))
        total.update(content)
    return total.hexdigest()


def read(document: dict[str, Any], path: object) -> tuple[CuringRecord, bool]:
    """What a file says, and whether its checksum matches. Known fields leave ``document``."""
    values: dict[str, Any] = {}
    for place, name, kind in _FIELDS:
        try:
            section, _, key = place.rpartition(".")
            value = (document[section] if section else document).pop(key)
            absent = value is None and kind.endswith("?")
            values[name] = None if absent else READERS[kind.rstrip("?")](value)
            if kind in ("column", "limits") and not isinstance(value, list):
                values[name] = np.repeat(values[name], len(values["labels"]))
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
            raise damaged(path, place) from None
    for place, name, _ in _FIELDS:
        if not _fits(name, values):
            raise damaged(path, place)
    intact = document.pop("checksum", None) == _checksum(values)
    digest = Digest(**{name: values.pop(name) for name in Digest.__dataclass_fields__})
    return CuringRecord(digest=digest, **values), intact


def _fits(name: str, values: dict[str, Any]) -> bool:
    """Whether an array is as long as it must be, and its places exist."""
    value, nodes = values[name], len(values["labels"])
    if name == "labels":
        return nodes > 0
    if name == "groups":
        if value is None or values["group_names"] is None:
            return value is values["group_names"]
        every = np.arange(len(values["group_names"]))
        return len(value) == nodes and np.array_equal(np.unique(value), every)
    if name.startswith("detour"):
        inside = name == "detour_amounts" or ((value >= 0) & (value < nodes)).all()
        return len(value) == len(values["detour_sources"]) and bool(inside)
    return not isinstance(value, np.ndarray) or len(value) == nodes


def _only(values: Any, *types: type) -> list[Any]:
    if not isinstance(values, list) or not set(map(type, values)) <= set(types):
        raise TypeError
    return values


def _numbers(values: Any) -> np.ndarray:
    return np.array(_only(values, float, int), dtype=np.float64)


def _limits(value: Any) -> np.ndarray:
    entries = value if isinstance(value, list) else [value]
    return _numbers([np.inf if entry is None else entry for entry in entries])


def _names(values: Any) -> tuple[str, ...]:
    if len(set(_only(values, str))) != len(values):
        raise ValueError
    return tuple(values)


READERS: dict[str, Callable[[Any], Any]] = {
    "text": lambda value: _only([value], str)[0],
    "count": lambda value: int(np.int64(_only([value], int)[0])),
    "number": lambda value: float(_numbers([value])[0]),
    "names": _names,
    "numbers": _numbers,
    "column": lambda value: _numbers(value if isinstance(value, list) else [value]),
    "limits": _limits,
    "places": lambda values: np.array(_only(values, int), dtype=np.int64),
}
