"""Long tables as UTF-8 CSV, at full precision."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..values.label_text import as_text
from ..values.store import Floats
from .long_tables import LongTable

_CHUNK = 4_000  # rows whose texts fit the processor's cache
LARGE = 20_000  # rows that repay the import of a faster way to write numbers


def field(label: str) -> str:
    text = as_text(label)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text


def number_texts(values: Floats, is_large: bool) -> list[str]:
    if (values == values[0]).all():
        return [_text(float(values[0]))] * len(values)
    if is_large:
        return _many_texts(values)
    # Most columns repeat a few values, and repr is the slow part.
    distinct, which = np.unique(values, return_inverse=True)
    return list(np.array([*map(_text, distinct.tolist())], object)[which].tolist())


def _text(value: float) -> str:
    return repr(value) if value == value else "NA"


def _many_texts(values: Floats) -> list[str]:
    """JSON has the same digits as repr where that needs no exponent, in a tenth of the time."""
    from msgspec.json import encode

    zero = (values == 0) & ~np.signbit(values)
    if np.count_nonzero(zero) > 0.8 * len(values) and not zero.all():  # as most routes are closed
        every = np.full(len(values), "0.0", object)
        every[~zero] = _many_texts(values[~zero])
        return list(every.tolist())
    texts = encode(values.tolist())[1:-1].decode().split(",")
    sizes = np.abs(values)
    odd = np.flatnonzero(~(((sizes >= 1e-4) & (sizes < 1e15)) | (sizes == 0)))
    for at, value in zip(odd.tolist(), values[odd].tolist(), strict=True):
        texts[at] = _text(value)
    return texts


class CsvWriter:
    def __init__(self, labels: Sequence[str]) -> None:
        self._fields = np.array([f"{field(label)}," for label in labels], object)

    def write(self, table: LongTable, path: Path) -> None:
        varying, ending, is_large = list(table.values), "\n", table.size > LARGE
        while len(varying) > 1 and table.size and (varying[-1] == varying[-1][0]).all():
            ending = f",{_text(float(varying.pop()[0]))}{ending}"  # as the bounds often are
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write(",".join(table.indices + table.value_headings) + "\n")
            for start in range(0, table.size, _CHUNK):
                part = slice(start, start + _CHUNK)
                columns = [self._fields[labels[part]].tolist() for labels in table.labels]
                for values in varying:
                    texts = number_texts(values[part], is_large)
                    columns += [texts, [","] * len(texts)]
                columns[-1] = [ending] * len(texts)
                pieces = [""] * (len(texts) * len(columns))  # one join is quicker than one a row
                for at, column in enumerate(columns):
                    pieces[at :: len(columns)] = column
                file.write("".join(pieces))
