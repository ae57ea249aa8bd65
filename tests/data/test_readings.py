"""Tables that allow several readings, or that were once read in a wrong one."""

import datetime

import openpyxl
import pytest

from sheets import save

OPEN = 'Sets c, t; Parameter p(c,t); data "p.csv"; load c, t from p; load p;'
DECLARED = 'Sets c / rice, maize /, t / 2020, 2021 /; Parameter p(c,t); load p from "p.csv";'
STARS = 'Parameter p(*,*); load p from "p.csv";'
LIST = 'Set c; Parameter p(c); data "p.csv"; load c from p; load p;'
TWO = {("rice", "2020"): 1, ("maize", "2021"): 2}


def write(here, rows, name="p.csv"):
    here.write(name, rows.replace(" / ", "\n") + "\n")


@pytest.mark.parametrize("model", [OPEN, DECLARED, STARS])
@pytest.mark.parametrize(
    "rows",
    [
        "rice,2020,1 / maize,2021,2",
        "crop,year,tonnes / rice,2020,1 / maize,2021,2",
        ",crop,year,value / 0,rice,2020,1 / 1,maize,2021,2",
        "crop,year,price,p / rice,2020,100,1 / maize,2021,200,2",
        "crop,2020,2021,Remarks / rice,1,,checked / maize,,2,checked",
        "Crop Code,crop,Unit,2020,2020F,2021,2021F / 27,rice,t,1,A,, / 56,maize,t,,,2,E",
        "crop,year,value / rice,2020-01-01,1 / maize,2021-01-01,2",
        "crop,31/12/2020,31/12/2021 / rice,1, / maize,,2",
        "Source,Invented /  / crop,2020,2021, / rice,1,, / maize,,2,",
    ],
)
def test_the_one_reading_is_found_whatever_is_known_of_the_sets(here, model, rows):
    write(here, rows)
    if model is STARS and "Crop Code" in rows:
        assert 'columns (* = "crop", * = "{}")' in here.refuse(model)
    elif model is OPEN and "Crop Code" in rows:
        assert 'columns (c = "crop", t = "{}")' in here.refuse(model)
    else:
        assert here.solve(model)["p"] == TWO


@pytest.mark.parametrize(
    "rows", ["year,crop,value / 2020,rice,1 / 2021,maize,2", "year,rice,maize / 2020,1, / 2021,,2"]
)
def test_labels_say_which_index_a_column_is(here, rows):
    write(here, rows)
    assert here.solve(DECLARED)["p"] == TWO


@pytest.mark.parametrize(
    ("model", "rows", "clause"),
    [
        (
            OPEN,
            "year,crop,value / 2020,rice,1",
            'columns (c = "crop", t = "year", value = "value")',
        ),
        (OPEN, "crop,rank,2020,2021 / rice,7,1,2", 'columns (c = "crop", t = "{}")'),
        (STARS, "crop,2020,2021,rank / rice,1,2,7", '"rank" holds numbers'),
        (STARS, "crop,quantity,value / rice,1,2", 'columns (* = "crop", * = "{}")'),
        (STARS, "a,1,150 / b,2,300", "rdim 2 cdim 0"),
        (OPEN, "c,t,area,yield / rice,2020,1,2", 'value = "yield"'),
        (LIST, "crop,2020 / rice,1 / maize,2", 'columns (c = "crop", value = "2020")'),
        (
            'Scalar p; load p from "p.csv";',
            "name,2020,2021 / p,5,6",
            'columns (value = "2021") where',
        ),
    ],
)
def test_a_doubt_is_refused_with_the_clause_that_settles_it(here, model, rows, clause):
    write(here, rows)
    assert clause in here.refuse(model)


@pytest.mark.parametrize(
    "rows",
    [
        "5",
        "p,5",
        "p / 5",
        "q,p / 6,5",
        "name,year,value / q,2019,6 / p,2020,5",
        "p,a tax,5",
        "q / 6 / p / 5",
    ],
)
def test_a_scalar(here, rows):
    write(here, rows)
    assert here.solve('Scalar p; load p from "p.csv";')["p"] == 5


@pytest.mark.parametrize(
    ("rows", "members"),
    [
        ("c,text / Sweden,SE / Norway,NO / Namibia,N", ["Sweden", "Norway", "Namibia"]),
        ("c,value / a,yes / b,no / d,0 / e,", ["a", "e"]),
        ("c / Price|Crops / Rice: paddy /  / Source: invented", ["Price|Crops", "Rice: paddy"]),
        ("t,c / 2020,a / 2021,a / 2020,b", ["a", "b"]),
    ],
)
def test_a_set(here, rows, members):
    write(here, rows, "c.csv")
    assert list(here.solve('Set c; load c from "c.csv";')["c"]) == members


@pytest.mark.parametrize("first", [0, 7])
def test_a_set_from_the_corner_of_a_matrix_keeps_accounts_that_start_with_0(here, first):
    save(here.folder / "d.xlsx", {"SAM": [[None, "a", "b"], ["a", 0, 5], ["b", first + 1, 0]]})
    assert list(here.solve('Set s; load s from "d.xlsx" range "SAM!A2";')["s"]) == ["a", "b"]


@pytest.mark.parametrize(
    "rows",
    [
        "c,value,note / rice,1,250,survey / maize,9,x",
        "c,value,note / rice,1,250, / maize,9,x",
        "c,value,note / rice,1,250,",
    ],
)
def test_a_row_with_more_fields_than_its_heading_is_refused(here, rows):
    write(here, rows)
    assert "row 2, column 4" in (message := here.refuse(LIST))
    assert "the row has 4 fields, and the heading 3" in message


def test_one_retyped_number_does_not_rescale_the_others(here):
    write(here, 'c,value / a,1.250 / b,2.375 / d,"0,5"')
    assert "0,5 makes 1.250 mean 1250" in here.refuse(LIST)
    assert here.solve(LIST.replace("p;", 'p decimal ",";'))["p"] == {"a": 1250, "b": 2375, "d": 0.5}
    write(here, "c;value / a;1,250 / b;2,375 / d;0.5")
    assert "0.5 makes 1,250 mean 1250" in here.solve(LIST).err


@pytest.mark.parametrize(
    ("separator", "mark", "group"), [(",", ".", ","), (";", ",", "."), ("\t", ".", ",")]
)
def test_many_numbers_are_read_as_a_few_are(here, separator, mark, group):
    values = {f"c{n}": n + 0.125 for n in range(3000)} | {"big": 1234, "small": 0.5}
    texts = {c: str(v).replace(".", mark) for c, v in values.items()} | {"big": f'"1{group}234"'}
    here.write("p.csv", "\n".join(map(separator.join, [("c", "value"), *texts.items()])))
    assert here.solve(LIST)["p"] == values


def test_codes_that_look_like_years_stay(here):
    write(here, "c,value / 0409.00,1 / 1006.10,2 / 1001.00,3")
    assert here.solve(LIST)["p"] == {"0409.00": 1, "1006.10": 2, "1001.00": 3}


@pytest.mark.parametrize(
    ("dates", "labels"),
    [
        ([(2020, 7, 1), (2021, 7, 1)], ["2020", "2021"]),
        ([(1905, 7, 12), (1905, 7, 13)], ["2020", "2021"]),  # days 2020 and 2021 of Excel's count
        ([(2020, 1, 1), (2020, 2, 1)], ["2020-01-01", "2020-02-01"]),
    ],
)
def test_dates_are_years_unless_they_divide_one(here, dates, labels):
    book = openpyxl.Workbook()
    book.active.title = "p"
    for row in [["c", "value"], *([datetime.date(*date), 1] for date in dates)]:
        book.active.append(row)
    book.save(here.folder / "p.xlsx")
    assert list(here.solve(LIST.replace("csv", "xlsx"))["p"]) == labels


def test_our_own_results_load_back(here):
    sets = """Sets s / '+tax', '-tax', '=a', 'x, y', 'a|b', '0409.00', 'Note: z' /;
        Set t / 2020, 2021 /; Alias (s, ss); Set link(s,ss);
        Parameters p(s,t), q(s,ss), any(*,*), none(s), k;"""
    first = here.solve(f"""{sets} link(s,s) = yes; p(s,t) = ord(s) / 8 + ord(t);
        p('=a','2020') = NA; p('=a','2021') = -INF;
        q(s,ss) = ord(s) * 1e-7 + ord(ss); any(s,t) = ord(s); k = 1.125;""")
    again = here.solve(
        f'{sets} Set copy; data "out1"; load link, p, q, any, none, k;'
        'load copy from "out1/s.csv" columns (copy = "s");'
    )
    for name in ("link", "p", "q", "any", "none", "k"):
        assert again.rows(name) == first.rows(name)
    assert list(again["copy"]) == list(first["s"])


def test_na_from_elsewhere_is_not_taken_for_a_value(here):
    write(here, "c,value / a,1 / b,NA")
    assert 'missing ("NA")' in here.refuse(LIST)


def test_a_guessed_code_page_warns_until_it_is_stated_or_known(here):
    here.write("p.csv", "c,value\nПшеница,1\n".encode("cp1251"))
    assert "its encoding is a guess" in here.solve(LIST).err
    for model in (
        LIST.replace("p;", 'p encoding "cp1251";'),
        """Set c / 'Пшеница' /; Parameter p(c); load p from "p.csv";""",
    ):
        ran = here.solve(model)
        assert (ran["p"], ran.err) == ({"Пшеница": 1}, "")


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ("c,t,value / a,x,1 / b,x,2 / TOTAL EXPENDITURES,x,3", "TOTAL EXPENDITURES"),
        ("c,t,value / a,x,1 / b,x,2 / World,x,9", "World"),
        (",x,y / a,1,2 / b,3,4 / d,5,7 / Yhteensä,9,13", "Yhteensä"),
        ("c,t,value / a,x,10 / b,x,20 / Rest of world,x,3", None),
    ],
)
def test_a_total_that_becomes_a_member_warns(here, rows, total):
    write(here, rows)
    said = here.solve(OPEN).err
    assert f"{total} becomes a member of c" in said if total else not said


@pytest.mark.parametrize(
    "use", ["g(c,t) = p(c,t-1);", "Set late(t); late(t) = yes; g(c,t) = ord(t);"]
)
def test_years_out_of_order_warn_until_they_are_sorted(here, use):
    write(here, "c,t,value / a,2021,2 / b,2020,1 / b,2021,3")
    model = f"{OPEN} Parameter g(c,t); {use}"
    assert "2020 comes after 2021" in here.solve(model).err
    ran = here.solve(model.replace("load c, t", "load sorted c, t"))
    assert (list(ran["t"]), ran.err) == (["2020", "2021"], "")


def test_sorting_too_late_is_refused(here):
    write(here, "c,t,value / a,2020,2 / a,2021,1")
    model = "Set last / 2021 /;" + OPEN.replace("load c", "load sorted c")
    assert "2021 has come before 2020 already" in here.refuse(model)


@pytest.mark.parametrize("model", [OPEN, STARS])
def test_a_long_table_that_lacks_an_index_is_not_taken_for_a_wide_one(here, model):
    write(here, "crop,value / rice,1 / maize,2")
    assert "2 columns cannot be read as p(" in here.refuse(model)


@pytest.mark.parametrize("years", ["t", "t / 2020, 2021 /"])
def test_a_year_in_full_width_digits_is_the_same_year(here, years):
    rows = "c,t,value\nrice,\uff12\uff10\uff12\uff10,1\nmaize,2020,2\nrice,2021,3\n"
    (here.folder / "p.csv").write_text(rows, encoding="utf-8")
    model = f'Sets c, {years}; Parameter p(c,t); data "p.csv"; load c, t from p; load p;'
    assert here.solve(model)["p"] == {
        ("rice", "2020"): 1,
        ("maize", "2020"): 2,
        ("rice", "2021"): 3,
    }
