"""Long tables as pandas frames, labelled with the model's own labels."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from .csv_tables import LARGE, field, number_texts
from .record import RunRecord

_CELLS_AT_ONCE = 200_000


def frame_of(record: RunRecord, name: str) -> pd.DataFrame:
    """A column for each index, then the values."""
    table, texts = record.table(name), np.array(record.labels, object)
    labels = {
        index: texts[column] for index, column in zip(table.indices, table.labels, strict=True)
    }
    return pd.DataFrame(labels | dict(zip(table.value_headings, table.values, strict=True)))


def indexed(frame: pd.DataFrame, indices: Sequence[str]) -> pd.DataFrame:
    return frame.set_index(list(indices)) if indices else frame


def labelled(record: RunRecord, name: str) -> pd.DataFrame:
    return indexed(frame_of(record, name), record.table(name).indices)


def in_label_order(frame: pd.DataFrame, ranks: dict[str, int]) -> pd.DataFrame:
    """The model's order, which is seldom that of the alphabet."""
    if frame.index.names == [None] or frame.empty:
        return frame
    levels = [frame.index.get_level_values(at).map(ranks) for at in range(frame.index.nlevels)]
    return frame.iloc[np.lexsort(levels[::-1])]


def spread_last(values: pd.Series, ranks: dict[str, int]) -> pd.DataFrame:
    """The last index runs across. Where there is no entry, the value is 0."""
    if values.index.nlevels < 2 or values.empty:
        return values.to_frame()
    wide = values.unstack(fill_value=0.0)
    return in_label_order(wide[sorted(wide.columns, key=ranks.__getitem__)], ranks)


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    return frame if frame.index.names == [None] else frame.reset_index(allow_duplicates=True)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(field(str(heading)) for heading in frame.columns) + "\n")
        is_large = frame.size > LARGE
        rows_at_once = max(_CELLS_AT_ONCE // max(frame.shape[1], 1), 100)
        # A sweep has a column for each draw, and columns of numbers are quicker side by side.
        kinds = [dtype.kind == "f" for dtype in frame.dtypes]
        first = len(kinds) - [*kinds[::-1], False].index(False)
        columns = [frame.iloc[:, at].to_numpy() for at in range(first)]
        numbers = frame.iloc[:, first:].to_numpy(float)
        for start in range(0, len(frame), rows_at_once):
            rows = slice(start, start + rows_at_once)
            texts = [_fields(column[rows], is_large) for column in columns]
            if width := numbers.shape[1]:
                cells = iter(number_texts(numbers[rows].ravel() + 0.0, is_large))  # no -0
                texts.append(list(map(",".join, zip(*[cells] * width, strict=True))))
            file.write("\n".join(map(",".join, zip(*texts, strict=True))) + "\n")


def _fields(column: np.ndarray, is_large: bool) -> list[str]:
    if column.dtype.kind == "f":
        return number_texts(column, is_large)
    cells = zip(column.tolist(), pd.isna(column).tolist(), strict=True)
    text = str if column.dtype.kind in "iub" else field
    return ["NA" if is_missing else text(str(cell)) for cell, is_missing in cells]
