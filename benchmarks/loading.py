"""How fast tables load, against a process that only parses the same file.

    python benchmarks/loading.py [long] [workbook] [download] [small]

The figures are invented. Each line gives the least CPU time of a few runs, and the peak memory.
"""

import os
import random
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import xlsxwriter

LONG_MODEL = """Sets r, c, t; Parameter q(r,c,t); data "{}";
load r from q; load c from q; load t from q; load q;
abort$(card(q) <> {}) "values are missing";"""
FAO_HEADINGS = (
    "Area Code,Area Code (M49),Area,Item Code,Item Code (CPC),Item,Element Code,Element,"
    "Year Code,Year,Unit,Value,Flag,Note\n"
)
FAO_MODEL = """Sets r / 'Country 1'*'Country 20' /, c / 'Crop, fresh 1'*'Crop, fresh 10' /;
Set t / 1961*2023 /;
Parameters q(r,c,t), area(r,c,t); data "{}";
load matching q columns (r = "Area", c = "Item", t = "Year") where ("Element" = "Production");
load matching area columns (r = "Area", c = "Item", t = "Year")
    where ("Element" = "Area harvested");
abort$(card(q) <> 20 * 10 * 63) "values are missing";"""


def measure(name, *arguments, runs=3):
    figures = []
    for _ in range(runs):
        process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
        _, status, used = os.wait4(process.pid, 0)
        assert status == 0, name
        figures.append((used.ru_utime + used.ru_stime, used.ru_maxrss))
    seconds, peak = min(figures)
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{name:<58}{seconds:>7.2f} s{megabytes:>7.0f} MB", flush=True)


def solve(name, model, runs=3):
    Path("model.eqs").write_text(model)
    measure(name, "-m", "eqspec", "solve", "model.eqs", runs=runs)


def records(regions):
    chance = random.Random(1)  # noqa: S311
    for r in range(regions):
        for c in range(100):
            for year in range(1971, 2021):
                yield f"region{r}", f"crop{c}", year, round(chance.uniform(1, 5000), 3)


def long():
    with open("long.csv", "w") as file:
        file.write("r,c,t,value\n")
        file.writelines(",".join(map(str, record)) + "\n" for record in records(200))
    measure("a million rows: pandas.read_csv", "-c", "import pandas; pandas.read_csv('long.csv')")
    solve("a million rows, and three sets from them", LONG_MODEL.format("long.csv", 10**6))


def workbook():
    for ending in (".xlsx", ".ods"):
        big, near, far = (name + ending for name in ("big", "near", "far"))
        for name, regions, stray in ((big, 60, 0), (near, 1, 0), (far, 1, 1_000_000)):
            # Written by another process, whose memory the measured ones do not start from.
            subprocess.run(
                [sys.executable, __file__, "--write", name, str(regions), str(stray)], check=True
            )
        read = f"CalamineWorkbook.from_path('{big}').get_sheet_by_index(0).to_python()"
        measure(f"300,000 rows of {big}: calamine", "-c", f"from python_calamine import *; {read}")
        solve(f"300,000 rows of {big}", LONG_MODEL.format(big, 300_000))
        solve(f"5,000 rows of {near}", LONG_MODEL.format(near, 5_000))
        solve("the same with a remark in cell AN1000001", LONG_MODEL.format(far, 5_000))


def write_workbook(name, regions, stray_row):
    rows = [("r", "c", "t", "value"), *records(int(regions))]
    (write_ods if name.endswith(".ods") else write_xlsx)(name, rows, int(stray_row))


def write_xlsx(name, rows, stray_row):
    with xlsxwriter.Workbook(name) as book:
        sheet = book.add_worksheet("q")
        for row, cells in enumerate(rows):
            sheet.write_row(row, 0, cells)
        if stray_row:
            sheet.write(stray_row, 39, "a remark")


def write_ods(name, rows, stray_row):
    sys.path.append(str(Path(__file__).absolute().parent.parent / "tests"))
    from sheets import ods_cell, ods_row, save_ods_xml

    lines = [ods_row(map(ods_cell, cells)) for cells in rows]
    if stray_row:
        lines.append(ods_row([ods_cell(None)], stray_row - len(rows)))
        lines.append(ods_row([ods_cell(None, 39), ods_cell("a remark")]))
    save_ods_xml(name, {"q": "".join(lines)})


def download():
    """A zip archive in the form of FAOSTAT's normalised production file."""
    chance = random.Random(1)  # noqa: S311
    elements = (
        ("5312", "Area harvested", "ha"),
        ("5412", "Yield", "kg/ha"),
        ("5510", "Production", "t"),
    )
    with (
        zipfile.ZipFile("fao.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("fao.csv", "w") as file,
    ):
        file.write(FAO_HEADINGS.encode())
        for r, c in ((r, c) for r in range(1, 241) for c in range(1, 101)):
            start = f'"{r}","\'{r:03}","Country {r}","{c}","\'0{c}.01","Crop, fresh {c}"'
            lines = (
                f'{start},"{code}","{element}","{year}","{year}","{unit}",'
                f'"{chance.uniform(1, 1e6):.6f}","A",\n'
                for code, element, unit in elements
                for year in range(1961, 2024)
            )
            file.write("".join(lines).encode())
    with zipfile.ZipFile("fao.zip") as archive:
        size = archive.getinfo("fao.csv").file_size / 1e6
    solve(f"two tables out of a download of {size:.0f} MB", FAO_MODEL.format("fao.zip"), runs=1)


def small():
    measure("the small tables of vpm2014, checked", "-m", "eqspec", "check", "vpm2014", runs=5)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        write_workbook(*sys.argv[2:])
        sys.exit()
    parts = {part.__name__: part for part in (long, workbook, download, small)}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or parts:
            parts[name]()
        os.chdir(Path(folder).parent)
