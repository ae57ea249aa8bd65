"""Prepares the XML of an .ods for calamine, and restores the cells that calamine then gives.

Calamine reads errors and formulas without a value as blank, and lays out the whole rectangle that
the cells span. So each such cell, and each long run of blanks, is replaced by one cell of marked
text. Calamine finds where those stand, and no second parser need go through the sheet.
"""

import bisect
import html
import itertools
import operator
import re
from typing import Any, NamedTuple

from eqspec_compiler import limits

from .grid import Unusable
from .unusable_cells import NO_VALUE, TooWide

_MARK = "\ufdd0"  # Unicode keeps this character out of all texts
_TAG = rb"""(?:[^>"'/]++|"[^"]*+"|'[^']*+')*+"""  # the rest of one
_ELEMENT = re.compile(
    rb"<table:(table-row|(?:covered-)?table-cell)(?=[\s/>])(%s)(?:/>|>(.*?)</table:\1>)" % _TAG,
    re.DOTALL,
)
_ROW_START, _ROW_END = re.compile(rb"<table:table-row[\s/>]"), b"</table:table-row>"
_SHEET = re.compile(rb"""<table:table\s[^<]*?table:name=(["'])(.*?)\1""")
_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d+)""")
_CONTENT = re.compile(rb"value-type=|:formula=|office:(?:\w+-)?value=")
_ERROR = re.compile(rb"""value-type=["']error""")
_BARE_FORMULA = re.compile(rb""":formula=%s(?:/>|>\s*</table:)""" % _TAG)
_LONG_RUN = re.compile(rb"""-repeated=["']\d\d(?![^<>:]*/>%s)""" % _ROW_END)  # but a row's last


class _Blanks(NamedTuple):
    rows: int = 0
    columns: int = 0


class Restored(NamedTuple):
    cells: list[list[Any]]
    rows: list[int]  # where those really are
    columns: list[int]


class Marks:
    def __init__(self) -> None:
        self._meanings: dict[str, _Blanks | Unusable] = {}

    def placed_in(self, xml: bytes) -> list[bytes | memoryview]:
        """The XML in pieces, or none if it may stay as it is."""
        if b"</office:document-content>" not in xml[-1000:]:  # calamine would give what there is
            raise ValueError("its content is cut short")
        pieces: list[bytes | memoryview] = []
        whole, done = memoryview(xml), 0
        sheets = [*_SHEET.finditer(xml)]
        for sheet, end in zip(sheets, [*(s.start() for s in sheets[1:]), len(xml)], strict=False):
            suspects = _suspects(xml, sheet.end(), end)
            _require_room(sheet, end, suspects)
            for element in suspects:
                if element.start() >= done and (marked := self._marked(element, end)):
                    pieces += [whole[done : element.start()], marked]
                    done = element.end()
        return pieces and [*pieces, whole[done:]]

    def _marked(self, element: re.Match[bytes], end_of_sheet: int) -> bytes:
        kind, attributes, inside = element.groups(b"")
        count, xml = _repeats(attributes), element.string
        if kind == b"table-row":
            if _CONTENT.search(inside) or not _CONTENT.search(xml, element.end(), end_of_sheet):
                return b""
            return b"<table:table-row>" + self._cell(_Blanks(count)) + _ROW_END
        if _ERROR.search(attributes):
            text = html.unescape(re.sub(rb"<[^>]*>", b"", inside).decode(errors="replace"))
            return self._cell(Unusable(text.strip() or "an error"), count)
        if b":formula=" in attributes and b"value-type=" not in attributes and not inside.strip():
            return self._cell(Unusable(NO_VALUE), count)
        is_followed = _CONTENT.search(xml, element.end(), xml.find(_ROW_END, element.end()))
        is_blank = not _CONTENT.search(attributes)
        return self._cell(_Blanks(0, count)) if is_blank and is_followed else b""

    def _cell(self, meaning: _Blanks | Unusable, count: int = 1) -> bytes:
        text = _MARK + repr(meaning).encode().hex()
        self._meanings[text] = meaning
        return (
            f'<table:table-cell table:number-columns-repeated="{count}" office:value-type="string"'
            f' office:string-value="{text}"/>'
        ).encode()

    def restored(self, cells: list[list[Any]]) -> Restored:
        """Without the long runs of blank rows, and the columns that only such runs cover."""
        kept, rows, row = list[list[Any]](), list[int](), 0
        runs: dict[int, list[tuple[int, list[Any]]]] = {}
        marks, used = set(self._meanings), set(range(len(cells[0]) if cells else 0))
        for line in cells:
            if marks and not marks.isdisjoint(line):
                if isinstance(first := self._meanings.get(line[0]), _Blanks) and first.rows:
                    row += first.rows
                    continue
                runs[len(kept)] = self._runs(line)
            kept.append(line)
            rows.append(row)
            row += 1
        for start, run in itertools.chain(*runs.values()):
            used.update(range(start, start + len(run)))
        places = {column: at for at, column in enumerate(sorted(used))}
        for at, own in runs.items():
            line = kept[at] = []
            for start, run in own:
                line += [""] * (places[start] - len(line)) + run
        return Restored(kept, rows, list(places))

    def _runs(self, line: list[Any]) -> list[tuple[int, list[Any]]]:
        """The cells between the marked blanks, each run with its first column."""
        runs: list[tuple[int, list[Any]]] = [(0, [])]
        for cell in line:
            start, run = runs[-1]
            if isinstance(meaning := self._meanings.get(cell, cell), _Blanks):
                runs.append((start + len(run) + meaning.columns, []))
            else:
                run.append(meaning)
        return [(start, run) for start, run in runs if run]


def _suspects(xml: bytes, start: int, end: int) -> list[re.Match[bytes]]:
    """The cells and rows that may need a mark, in order."""
    patterns = _ERROR, _BARE_FORMULA, _LONG_RUN
    hits = (hit for pattern in patterns for hit in pattern.finditer(xml, start, end))
    tags = sorted({xml.rfind(b"<", 0, hit.start()) for hit in hits})
    return [element for tag in tags if (element := _ELEMENT.match(xml, tag))]


def _repeats(attributes: bytes) -> int:
    found = _REPEATS.search(attributes)
    return int(found[1]) if found else 1


def _require_room(sheet: re.Match[bytes], end: int, suspects: list[re.Match[bytes]]) -> None:
    """Calamine lays out every sheet as it opens the file, and filled cells may be repeated too."""
    xml = sheet.string
    starts = [row.start() for row in _ROW_START.finditer(xml, sheet.end(), end)]
    if not starts:
        return
    lengths = list(map(operator.sub, [*starts[1:], end], starts))
    height, widest = len(starts), {starts[lengths.index(max(lengths))]}
    for element in suspects:
        if (count := _repeats(element[2])) > 1 and _CONTENT.search(element[0]):
            height += (count - 1) * (element[1] == b"table-row")
            widest.add(starts[bisect.bisect(starts, element.start()) - 1])
    width = max(_width(xml, row) for row in widest)
    if height * width > limits.SHEET_CELLS:
        raise TooWide(html.unescape(sheet[2].decode(errors="replace")), height, width)


def _width(xml: bytes, row: int) -> int:
    """Up to the last filled cell of the row that starts there, with one for each run of blanks."""
    width = column = 0
    for cell in _ELEMENT.finditer(xml, row + 1, xml.find(_ROW_END, row)):
        is_filled = _CONTENT.search(cell[2])
        column += _repeats(cell[2]) if is_filled else 1
        width = column if is_filled else width
    return width
