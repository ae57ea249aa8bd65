"""One invented table in the many forms that people give it."""

import csv
import html
import io
import unicodedata
import zipfile

import pandas as pd
import xlwt

MODEL = """
    Sets crop / rice, maize /, place / 'Hà Nội', 'Cần Thơ' /, year / 2020, 2021 /;
    Parameter harvest(crop,place,year);
    harvest('maize','Cần Thơ','2021') = 7;
    load harvest;
"""
HEAD = ["crop", "place", "year", "value"]
ROWS = [
    ["rice", "Hà Nội", 2020, 1234.5],
    ["rice", "Hà Nội", 2021, 0.25],
    ["rice", "Cần Thơ", 2020, -3],
    ["maize", "Hà Nội", 2021, 1500],
]
WIDE = [
    ["crop", "place", 2020, 2021],
    ["rice", "Hà Nội", 1234.5, 0.25],
    ["rice", "Cần Thơ", -3, None],
    ["maize", "Hà Nội", None, 1500],
]
EXPECTED = {(c, p, str(y)): v for c, p, y, v in ROWS} | {("maize", "Cần Thơ", "2021"): 7}


def text_of(rows, separator=","):
    content = io.StringIO()
    csv.writer(content, delimiter=separator).writerows(rows)
    return content.getvalue()


def with_values(*texts):
    return [HEAD, *([*row[:3], text] for row, text in zip(ROWS, texts, strict=True))]


LAYOUTS = {
    "long": [HEAD, *ROWS],
    "wide": WIDE,
    "no headings": ROWS,
    "columns in another order": [[row[n] for n in (2, 3, 0, 1)] for row in [HEAD, *ROWS]],
    "wide, columns swapped": [[row[1], row[0], *row[2:]] for row in WIDE],
    "titles, gaps and a source": [
        ["Harvest"],
        [],
        HEAD,
        ROWS[0],
        [],
        *ROWS[1:],
        [],
        ["Source: invented"],
    ],
    "case and blanks": [
        [f" {c.upper()}\xa0" if isinstance(c, str) else c for c in row] for row in [HEAD, *ROWS]
    ],
    "decomposed": [[unicodedata.normalize("NFD", str(c)) for c in row] for row in [HEAD, *ROWS]],
    "repeated labels left blank": [*WIDE[:2], [None, *WIDE[2][1:]], WIDE[3]],
    "two rows of headings": [
        [None, "Hà Nội", None, "Cần Thơ"],
        [None, 2020, 2021, 2020],
        ["rice", 1234.5, 0.25, -3],
        ["maize", None, 1500],
    ],
    "decimal comma": with_values("1.234,5", "0,25", "-3", "1.500"),
    "thousands and percent": with_values("1,234.5", "25%", "\u22123", "1,500"),
    "thin spaces": with_values("1\u202f234,5", "25 %", "-3,0", "1 500"),
    "wide, labels last and remarks between": [
        [row[3], "remark", row[2], row[1], row[0]] for row in WIDE
    ],
    "a unit column": [[*HEAD, "unit"], *([*row, "t"] for row in ROWS)],
}


def save(path, sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, c, value in (
                (r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None
            ):
                sheet.write(r, c, value)
        book.save(path)
        return
    with pd.ExcelWriter(path, engine="odf" if path.suffix == ".ods" else "openpyxl") as writer:
        for name, rows in sheets.items():
            pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
                writer, sheet_name=name, header=False, index=False
            )


def save_ods_xml(path, sheets):
    """Each sheet is the XML of its rows, for the runs and errors that pandas does not write."""
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext", "manifest")
    )
    tables = (f'<table:table table:name="{n}">{rows}</table:table>' for n, rows in sheets.items())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", kind, zipfile.ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{''.join(tables)}</office:spreadsheet></office:body></office:document-content>",
        )


def ods_cell(value, count=1):
    repeats = f' table:number-columns-repeated="{count}"' * (count > 1)
    if value is None:
        return f"<table:table-cell{repeats}/>"
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    return (
        f"<table:table-cell{repeats} office:value-type={kind}>"
        f"<text:p>{html.escape(str(value), quote=False)}</text:p></table:table-cell>"
    )


def ods_row(cells, count=1):
    repeats = f' table:number-rows-repeated="{count}"' * (count > 1)
    return f"<table:table-row{repeats}>{''.join(cells)}</table:table-row>"
