"""Finds error values and formulas that were never calculated.

Calamine reads both as blank, and a blank leaves the model's own value: a silent wrong number.
"""

import io
import posixpath
import zipfile
from xml.etree import ElementTree

from eqspec_compiler import limits
from eqspec_compiler.sources import column_letters

from . import sheet_xml
from .ranges import cell_position

NO_VALUE = "a formula with no stored value (open the workbook in Excel and save it)"

Found = dict[tuple[int, int], str]


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


class TooWide(Exception):
    """A sheet whose cells span more than can be laid out."""

    def __init__(self, sheet: str, rows: int, columns: int) -> None:
        super().__init__(
            f"its cells reach to {column_letters(columns - 1)}{rows}, and the limit is"
            f" {limits.SHEET_CELLS:,} cells"
        )
        self.sheet = sheet


class XlsxArchive:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        book = self._xml("xl/workbook.xml")
        targets = {
            r.get("Id"): r.get("Target", "") for r in self._xml("xl/_rels/workbook.xml.rels")
        }
        self.parts = {
            sheet.get("name"): posixpath.normpath(
                posixpath.join("/xl", targets[_attributes(sheet)["id"]])
            )[1:]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
        }
        self.defined_names = {
            n.get("name", "").casefold(): n.text or "" for n in book.iterfind("{*}definedNames/*")
        }
        self._never_calculated = any(
            c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr")
        )

    def _xml(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(part))  # noqa: S314

    def unusable(self, xml: bytes) -> Found:
        found: Found = {}
        zero_formulas: Found = {}
        row, calculated = -1, self._never_calculated and sheet_xml.has_calculated(xml)
        xml = sheet_xml.doubtful_rows(xml, zeros_too=self._never_calculated)
        for _, line in ElementTree.iterparse(io.BytesIO(xml)) if xml else ():  # noqa: S314
            if not line.tag.endswith("}row"):
                continue
            row, column = int(line.get("r", row + 2)) - 1, -1
            for cell in line:
                column = cell_position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                parts = {_local(part.tag): part.text for part in cell}
                if cell.get("t") == "e":
                    found[row, column] = parts.get("v") or "an error"
                elif (
                    "f" in parts
                    and not parts.get("v")
                    and not (cell.get("t") == "str" and "v" in parts)
                ):
                    found[row, column] = NO_VALUE
                elif "f" in parts and parts["v"] == "0":
                    zero_formulas[row, column] = NO_VALUE
                elif "f" in parts:
                    calculated = True
            line.clear()
        # Some programs write 0 for every formula and leave the calculation to Excel.
        return found | zero_formulas if self._never_calculated and not calculated else found
