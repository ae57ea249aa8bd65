"""An .ods writes runs of equal cells and rows once. Each cell must still keep its place."""

import random
import zipfile

import pytest

from eqspec.formats.grid import Unusable
from eqspec.formats.unusable_cells import NO_VALUE
from eqspec.formats.workbooks import Workbook
from sheets import ods_cell, ods_row, save_ods_xml

WRITTEN = {
    Unusable("#DIV/0!"): '<table:table-cell table:formula="of:=IF(2>1;1/0)"{} office:value-type='
    '"string" office:string-value="" calcext:value-type="error"><text:p>#DIV/0!</text:p>'
    "</table:table-cell>",
    Unusable(NO_VALUE): '<table:table-cell table:formula="of:=[.A1]/2"{}/>',
    3.0: '<table:table-cell table:formula="of:=6/2"{} office:value-type="float" office:value="3"/>',
    None: '<table:covered-table-cell{} table:style-name="red"></table:covered-table-cell>',
}
PLAIN = [None, None, None, 1.5, "a<b", 'value-type="error"', 'rows-repeated="100"']


def random_sheet(chance):
    xml, cells, row = [], {}, 0
    for _ in range(chance.randrange(8)):
        if chance.random() < 0.4:
            height = chance.choice([1, 9, 10, 100_000])
            xml.append(ods_row([ods_cell(None, 1024)], height))
            row += height
        height, line, column = chance.choice([1, 1, 2, 12]), [], 0
        for _ in range(chance.randrange(1, 6)):
            is_plain = chance.random() < 0.7
            value = chance.choice(PLAIN if is_plain else list(WRITTEN))
            width = chance.choice([1, 1, 2, 10, 3000 if value is None else 11])
            repeats = f' table:number-columns-repeated="{width}"'
            line.append(ods_cell(value, width) if is_plain else WRITTEN[value].format(repeats))
            for down in range(height if value else 0):
                cells |= {(row + down, column + across): value for across in range(width)}
            column += width
        xml.append(ods_row(line, height))
        row += height
    return "".join(xml), cells


@pytest.mark.parametrize("seed", range(40))
def test_every_cell_is_where_it_was_written(tmp_path, seed):
    chance = random.Random(seed)  # noqa: S311
    sheets = {name: random_sheet(chance) for name in ("one", "two")}
    save_ods_xml(tmp_path / "b.ods", {name: xml for name, (xml, _) in sheets.items()})
    book = Workbook((tmp_path / "b.ods").read_bytes(), "b.ods")
    for name, (_, cells) in sheets.items():
        grid = book.sheet(name)
        places = ((row, column) for row in grid.lines.tolist() for column in grid.filled(row))
        assert {place: grid.at(*place) for place in places} == cells
        assert len(grid.lines) < 200 and len(grid.held) < 500  # and not the whole rectangle


@pytest.mark.parametrize(("stray", "words"), [("a remark", None), (5, "cell AN900003")])
def test_a_far_cell_is_passed_over_or_named(here, stray, words):
    table = [ods_row(map(ods_cell, row)) for row in (["c", "value"], ["a", 1])]
    far = [ods_row([ods_cell(None)], 900_000), ods_row([ods_cell(None, 39), ods_cell(stray)])]
    save_ods_xml(here.folder / "b.ods", {"p": "".join(table + far)})
    model = 'Parameter p(*); load p from "b.ods";'
    assert words in here.refuse(model) if words else here.solve(model)["p"] == {"a": 1}


def test_a_file_that_has_lost_its_last_sheet_is_refused(here):
    save_ods_xml(here.folder / "whole.ods", dict.fromkeys("qp", ods_row([ods_cell(1)])))
    with zipfile.ZipFile("whole.ods") as whole, zipfile.ZipFile("b.ods", "w") as cut:
        for name in whole.namelist():
            cut.writestr(name, whole.read(name).partition(b'<table:table table:name="p"')[0])
    assert "cut short" in here.refuse('Scalar p; load optional p from "b.ods";')


def test_a_sheet_filled_to_its_end_is_refused(here):
    save_ods_xml(here.folder / "b.ods", {"p": ods_row([ods_cell(1, 1024)], 1_000_000)})
    assert "sheet p: its cells reach to AMJ1000000" in here.refuse('Scalar p; load p from "b.ods";')
