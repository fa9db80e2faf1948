"""What a problem writes to `out` beside F, G and H, kept with the solutions of the front.

A problem declares none of this, and it may be text or differ between solutions. So a row that goes
to the driver ends with its own outputs as JSON: eight bytes in the place of each number, padded
with zeros. Rows that stay on the islands, or migrate, have no such end. This is a stored format.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from problems.jit.arrays import Floats2

MOST_VALUES = 1000  # in one output of one solution; the front is copied in every epoch
MOST_CHARACTERS = 30 * MOST_VALUES

Outputs = dict[str, Any]  # of one solution, by name


def is_extra(name: Any) -> bool:
    """Whether a key of `out` is an extra output. pymoo's wrappers keep theirs as `__F__`."""
    return name not in ("F", "G", "H") and not str(name).startswith("__")


def by_solution(out: Mapping[str, Any], count: int) -> tuple[list[Outputs], list[str]]:
    """Split the extra outputs of `count` solutions, and remark on any that cannot be split."""
    columns, remarks = {}, []
    for name in filter(is_extra, out):
        values = np.asarray(out[name])
        if values.ndim and len(values) != count:
            remarks.append(f"The output {name} is left out where not every solution has a value.")
        else:
            columns[name] = values if values.ndim else [values] * count
    return [{name: each[row] for name, each in columns.items()} for row in range(count)], remarks


def with_outputs(rows: Floats2, outputs: Sequence[Outputs]) -> tuple[Floats2, list[str]]:
    """Append each row's outputs to it, and remark on any that are too large."""
    if not any(outputs):
        return rows, []
    records, too_large = [], dict[str, None]()
    for each in outputs:
        texts = {str(name): _as_json(value) for name, value in each.items()}
        too_large |= {name: None for name, text in texts.items() if not text}
        entries = (f"{json.dumps(name)}:{text}" for name, text in texts.items() if text)
        records.append(f"{{{','.join(entries)}}}".encode())
    width = -(-max(map(len, records)) // 8)
    ends = np.array(records, f"S{8 * width}").view(float).reshape(len(rows), width)
    limits = f"{MOST_VALUES:,} values or {MOST_CHARACTERS:,} characters"
    remarks = [f"The output {name} is left out where it has over {limits}." for name in too_large]
    return np.hstack([rows, ends]), remarks


def _as_json(value: Any) -> str:
    """The value as JSON, or an empty string if it is too large. Other objects become text."""
    if isinstance(value, np.ndarray) and value.size > MOST_VALUES:
        return ""
    try:
        text = json.dumps(value, default=_plain)
    except (TypeError, ValueError):  # a dict with keys that JSON lacks, or that holds itself
        text = json.dumps(str(value))
    return text if len(text) <= MOST_CHARACTERS else ""


def _plain(value: Any) -> Any:
    plain = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return str(value) if type(plain) is type(value) else plain


def outputs_table(ends: Floats2) -> pd.DataFrame:
    """A column for each output, from the ends that `with_outputs` gave to some rows."""
    records = [json.loads(end.tobytes().rstrip(b"\0") or b"{}") for end in ends]
    table = pd.DataFrame(records, index=range(len(records)))
    return table.rename(columns={"solution": "out.solution"})
