"""Workbooks: .xlsx, .xlsm and .ods through calamine, .xls through xlrd."""

import datetime
import io
import itertools
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from eqspec_compiler import limits
from eqspec_compiler.errors import listing, suggestion
from eqspec_compiler.symbols import label_key

from . import sheet_xml
from .grid import CellColumn, ColumnBuilder, Content, DataError, Grid, Unusable, cleaned
from .unusable_cells import Found, TooWide, XlsxArchive

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_BATCH = 1_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"

STRAY_CELL = "If a stray cell stands far from the table, delete its row and column."


class _Sheet(NamedTuple):
    cells: list[list[Any]]  # by rows, with "" for a blank
    rows: Sequence[int]  # where those are
    columns: Sequence[int]
    merged: list[tuple[tuple[int, int], tuple[int, int]]]
    unusable: Found


class Workbook:
    def __init__(self, raw: bytes, name: str) -> None:
        self.name = name
        self._grids: dict[str, Grid] = {}
        self._reader = self._guarded(_reader_of, raw)
        self.sheet_names: list[str] = self._reader.sheet_names
        self.defined_names: dict[str, str] = self._reader.defined_names

    def _guarded(self, action: Any, argument: Any) -> Any:
        try:
            return action(argument)
        except (KeyboardInterrupt, MemoryError, SystemExit):
            raise
        except TooWide as error:
            raise DataError(f"{self.name}, sheet {error.sheet}", str(error), STRAY_CELL) from None
        except BaseException as error:  # the readers raise all kinds for a damaged file, panics too
            raise DataError(
                self.name,
                f"cannot be read as a workbook ({error})",
                "If it has a password, remove it. Otherwise open it and save it again as .xlsx.",
            ) from None

    def find_sheet(self, name: str) -> str | None:
        return next(
            (sheet for sheet in self.sheet_names if label_key(sheet) == label_key(name)), None
        )

    def sheet(self, name: str) -> Grid:
        found = self.find_sheet(name)
        if found is None:
            raise DataError(
                self.name,
                f"there is no sheet called {name}",
                suggestion(name, self.sheet_names),
                f"Its sheets are {listing(self.sheet_names, 40)}.",
            )
        if found not in self._grids:
            self._grids[found] = _grid(self.name, found, self._guarded(self._reader.sheet, found))
        return self._grids[found]


def _grid(file: str, name: str, sheet: _Sheet) -> Grid:
    lines = np.array(sheet.rows, np.int64)
    by_column = itertools.zip_longest(*sheet.cells, fillvalue="")
    held = dict(zip(sheet.columns, map(_column, by_column), strict=False))
    grid = Grid.of(file, name, lines, held)
    if sheet.unusable:
        lines = np.union1d(lines, [row for row, _ in sheet.unusable])
        columns = {*held, *(column for _, column in sheet.unusable)}
        grid = Grid.of(
            file,
            name,
            lines,
            {c: grid.column(c, lines).take(np.arange(len(lines))) for c in columns},
        )
        for (row, column), what in sheet.unusable.items():
            contents, codes = grid.held[column]
            codes[lines.searchsorted(row)] = len(contents)
            contents.append(Unusable(what))
    covered = {
        (row, column): (top, left)
        for (top, left), (bottom, right) in sheet.merged
        for row in lines[lines.searchsorted(top) : lines.searchsorted(bottom, "right")].tolist()
        for column in range(left, min(right + 1, grid.width))
    }
    return replace(grid, merged=covered)


def _column(cells: Sequence[Any]) -> CellColumn:
    if bool in set(map(type, cells)):  # a dict would take TRUE for 1
        return CellColumn.of([_content(cell) for cell in cells])
    builder = ColumnBuilder()
    for start in range(0, len(cells), _BATCH):
        builder.add(cells[start : start + _BATCH])
    column = builder.column()
    values = itertools.islice(column.contents, 1, None)
    return column.holding([None, *(v if type(v) is float else _content(v) for v in values)])


def _content(value: Any) -> Content:
    if isinstance(value, str):
        return cleaned(value)
    if isinstance(value, bool | Unusable):
        return value
    if isinstance(value, int | float):
        return float(value)
    is_midnight = isinstance(value, datetime.datetime) and value.time() == datetime.time()
    return str(value.date() if is_midnight else value)


def _reader_of(raw: bytes) -> "_OldExcel | _Excel | _OpenDocument":
    if raw.startswith(_OLD_EXCEL):
        return _OldExcel(raw)
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(item.file_size for item in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
        raise ValueError(f"unpacked, it is larger than {limits.UNPACKED_WORKBOOK_BYTES:,} bytes")
    return (_OpenDocument if "content.xml" in archive.namelist() else _Excel)(archive, raw)


def _opened(raw: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(raw))


def _worksheets(book: Any) -> list[str]:
    from python_calamine import SheetTypeEnum

    return [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def _with_parts(
    archive: zipfile.ZipFile, parts: Mapping[str, Sequence[bytes | memoryview]]
) -> bytes:
    """A copy in which these, given in pieces, stand for the archive's own."""
    copy = io.BytesIO()
    # Packed, because calamine holds a file several times over.
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as other:
        for name in archive.namelist():
            with other.open(name, "w") as part:
                part.writelines(parts[name] if name in parts else [archive.read(name)])
    return copy.getvalue()


def _require_room(sheet: str, rows: Sequence[int], columns: Sequence[int]) -> None:
    if len(rows) * len(columns) > limits.SHEET_CELLS:
        raise TooWide(sheet, rows[-1] + 1, columns[-1] + 1)


class _Excel:
    def __init__(self, archive: zipfile.ZipFile, raw: bytes) -> None:
        self._zip, self._archive = archive, XlsxArchive(archive)
        self.defined_names = self._archive.defined_names
        self._book = _opened(raw)
        self.sheet_names = _worksheets(self._book)

    def sheet(self, name: str) -> _Sheet:
        book, part = self._book, self._archive.parts[name]
        xml = self._zip.read(part)
        unusable, compact = self._archive.unusable(xml), sheet_xml.compacted(xml)
        del xml
        _require_room(name, compact.rows, compact.columns)
        if compact.xml:
            others = dict.fromkeys(self._archive.parts.values(), ())
            book = _opened(_with_parts(self._zip, {**others, part: [compact.xml]}))
        sheet = book.get_sheet_by_name(name)
        cells = sheet.to_python(skip_empty_area=False)
        rows, columns = range(len(cells)), range(len(cells[0]) if cells else 0)
        merged = sheet.merged_cell_ranges or []
        if compact.xml:
            return _Sheet(cells, compact.rows[: len(cells)], compact.columns, merged, unusable)
        return _Sheet(cells, rows, columns, merged, unusable)


class _OpenDocument:
    def __init__(self, archive: zipfile.ZipFile, raw: bytes) -> None:
        from .ods_xml import Marks  # its patterns take as long to compile as a small table to read

        self._marks = Marks()
        if pieces := self._marks.placed_in(archive.read("content.xml")):
            raw = _with_parts(archive, {"content.xml": pieces})
        del pieces
        self._book = _opened(raw)
        self.defined_names: dict[str, str] = {}
        self.sheet_names = _worksheets(self._book)

    def sheet(self, name: str) -> _Sheet:
        cells = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        cells, rows, columns = self._marks.restored(cells)
        _require_room(name, rows, columns)
        return _Sheet(cells, rows, columns, [], {})


class _OldExcel:
    def __init__(self, raw: bytes) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.sheet_names: list[str] = self._book.sheet_names()
        self.defined_names = {
            n.name.casefold(): n.result.text for n in self._book.name_obj_list if n.result
        }

    def sheet(self, name: str) -> _Sheet:
        sheet = self._book.sheet_by_name(name)
        merged = [
            ((top, left), (bottom - 1, right - 1))
            for top, bottom, left, right in sheet.merged_cells
        ]
        cells = [[self._cell(cell) for cell in row] for row in sheet.get_rows()]
        return _Sheet(cells, range(len(cells)), range(sheet.ncols), merged, {})

    def _cell(self, cell: Any) -> object:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unusable(xlrd.error_text_from_code.get(cell.value, "an error"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
