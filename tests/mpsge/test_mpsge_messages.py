"""What a wrong or doubtful MPSGE model is told, and where."""

import re

import pytest
from pytest import approx

from economies import ENERGY, RECORDS, two_factors

MODEL = two_factors(after="Scalar zero / 0 /;").replace(
    "Scalars", "Set r / a, b /; Scalars off / 0 /,"
)


def changed(*changes):
    text = MODEL
    for old, new in zip(changes[0::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def points_at(message):
    """The text over the first carets."""
    line, carets = re.search(r"\d+ \| (.*)\n +\| ( *\^+)", message).groups()
    return line[carets.index("^") : len(carets)]


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        (("i:PK q:40", "i:PKK q:40"), "PKK", "Did you mean PK?"),
        (("i:PK q:40", "i:Y q:40"), "Y", "Y is a sector, but a commodity belongs here"),
        (("i:PK q:40", "i:PK q:40 s:2"), "s:2", "An elasticity goes on the header"),
        (("i:PK q:40", "i:PK q:40 va:"), "va:", "no nest called va"),
        (("i:PK q:40", "i:PK q:40 q:4"), "q:4", "says again"),
        (("i:PK q:40", "i:PK q:(40"), "i:PK q:(40", "closing bracket"),
        (("i:PK q:40", "i:PK q:40 50"), "50", "expected an operator"),
        (("i:PK q:40", "i:PK q:1,5"), "5", "expected an operator"),
        (("i:PK q:40", "i:PK q:PL"), "PL", "needs an attribute"),
        (("i:PK q:40", "i:PK q:"), "q:", "q: has no value"),
        (("i:PK q:40", "i:PK q:(uniform(1, 2))"), "uniform(1, 2)", "random"),
        (("i:PK q:40", "i:PK\n q:40"), "q:40", "put + in the first column"),
        (("i:PK q:40", "d:PK q:40"), "d:PK", "starts with o: or i:"),
        (("i:PK q:40", "capital"), "capital", "A record is a list of fields"),
        (("i:PK q:40", "i:PK q:40 m:2"), "m:2", "n: before it"),
        (("i:PK q:40", "i:PK(r) q:40"), "PK(r)", "PK has 0 indices"),
        (("i:PK q:40", "i:PK q:(-40)"), "i:PK q:(-40)", "the quantity of PK in Y is -40"),
        (("i:PK q:40", "i:PK q:NA"), "i:PK q:NA", "the quantity of PK in Y is NA"),
        (("i:PK q:40", "i:PK q:40 p:off"), "i:PK q:40 p:off", "price of PK in Y is 0"),
        (("i:PK q:40", "i:PK q:(40/off)"), "40/off", "division by 0 in the data of Y"),
        (("i:PK q:40", "i:PK q:40 t:(1/off)"), "1/off", "division by 0 in the data of Y"),
        (("i:PK q:40", "i:PK q:40 t:0.1", ": HH", ": HH GOV"), "t:0.1", "which consumer gets it"),
        (("i:PK q:40", "i:PK a:GOV t:0.1", ": HH", ": HH GOV"), "a:GOV", "GOV has an income, but"),
        (("e:PK q:40", "e:PK q:40 t:0.1"), "t:0.1", "Taxes are levied on"),
        (("PL PK", "PL PK$off"), "i:PK q:40", "PK is not declared"),
        (("PL PK", "PL PK sigma"), "sigma", "already declared as a parameter"),
        (("PL PK", "PL PK Y"), "Y", "already declared as a sector"),
        ((": Y", ": Y$off"), "$prod:Y", "Y is not declared"),
        (("s:sigma", "s:(-sigma)"), "s:(-sigma)", "the elasticity s: of Y is -0.5"),
        (("s:sigma", "s:inf"), "s:inf", "the elasticity s: of Y is INF"),
        (("s:sigma", "a(b):1 b(a):1"), "a(b):1", "lies inside itself"),
        (("s:sigma", "a(vb):1 va:1"), "vb", "no nest called vb"),
        (("s:sigma", "va:"), "va:", "needs an elasticity"),
        (("s:sigma", "va:1", "q:100", "q:100 va:"), "va:", "PY is an output, but the nest va"),
        (("s:sigma", "va:1$off", "PK q:40", "PK q:40 va:"), "va:1$off", "its condition fails"),
        (("d:PY q:100", "d:PY q:off"), "e:PL q:(60*labour)", "HH has an income, but demands"),
        (("$demand", "$prod:Y\n o:PY\n$demand"), "$prod:Y", "Y already has a $prod: block"),
        (("$demand", "$auxiliary: Z\n$demand"), "Z", "Z has no $constraint:, and is not fixed"),
        (("$demand", "$auxiliary: Z\n$constraint:Z\n Z = 1;\n$demand"), "Z", "a constraint reads"),
        (("$demand", "$report:\n v:X i:PL demand:HH\n$demand"), "v:X i:PL demand:HH", "It reads"),
        (("$demand", "$demnad"), "$demnad", "Did you mean $demand?"),
        (("using mcp", "using cns"), "solve m using cns", "it is solved using mcp"),
        (("solve m", "Model both / m /; solve both"), "both", "cannot be part of both"),
        (("mpsgeset m", "mpsgeset n"), "$sysInclude mpsgeset n", "no block before this"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors(here, changes, place, words):
    message = here.refuse(changed(*changes))
    assert words in message
    assert points_at(message[message.index(": error") :]) == place


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (("PL PK", "PL PK PX(r)"), "the commodity PX(a) has no entries, so it is left out"),
        ((": Y", ": Y X"), "the sector X has no entries, so it is left out"),
        (("d:PY q:100", "d:PY q:100\n d:PL q:1"), "HH has several demands and no s:"),
        (("PL PK", "PL PK AIR", "e:PK", "e:AIR\n e:PK"), "nothing demands AIR, so it is free"),
        (("i:PK q:40", "i:PK#(r) q:20 r.tl:"), "Y has no nest with the label (a)"),
        (("s:sigma", "s:1 a:1 b:1", "PK q:40", "PK q:40 a:$yes b:"), "a: and b: overlap"),
        (("i:PK q:40", "i:PK q:40\n i:PK q:5$off"), "the condition of q: fails for PK"),
        (("$demand", "$report:\n v:X o:PL prod:Y\n$demand"), "X is always 0"),
        (("$demand", "$report:\n v:X(r) i:PL prod:Y(r)\n$demand"), "no entry of Y matches it"),
        (("solve m", "\n$include m.gen\nlabour = 2; solve m"), "labour changes after the last"),
        (
            ("$demand", "$auxiliary: Z\n$constraint:Z\n Z =e= PL - 2*PK;\n$demand"),
            "the two sides of this =e= differ, as Z is at its bound",
        ),
        (
            (": HH", ": HH POOR", "$demand", "$demand:POOR\n d:PY\n e:PY q:-5\n$demand"),
            "POOR receives -5",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_warnings(here, changes, words):
    assert words in here.solve(changed(*changes)).err


def test_a_numeraire_that_has_become_free(here):
    ran = here.run(two_factors(after="sigma = 0; labour = 2; PL.fx = 1;"))
    assert ran.status == 1 and "PL is fixed, but its supply exceeds its demand" in ran.err


def test_a_block_that_is_never_named_is_a_comment(here):
    assert here.solve("$onText\n$model:m\nanything (\n$offText\nScalar a / 1 /;").err == ""


def test_an_unbalanced_benchmark_lists_both_sides(here):
    text = changed(
        "i:PL q:60", "i:PL q:60 t:0.1", "e:PK q:40", "e:PK q:37", "solve", "m.iterlim = 0; solve"
    )
    ran = here.solve(text.replace("s:sigma", "s:0") + "Scalar gap; gap = m.objval;")
    said = " ".join(re.sub(r"line \d+| \(model.*?\)", "", ran.err).split())
    assert (
        "For the sector Y, cost less revenue is 6: cost 60 input PL 6 tax on input PL 40 input PK"
        " 106 in all revenue 100 output PY" in said
    )
    assert (
        "market for PK, supply less demand is -3: supply 37 endowment of HH demand 40 input" in said
    )
    assert (
        "For the household HH, income less spending is 3: income 6 tax on PL in Y 60 endowment PL"
        " 37 endowment PK 103 in all spending 100 demand PY" in said
    )
    assert "market for PL" not in said
    assert (ran["gap"], ran["Y.marginal"], ran["PK.marginal"]) == approx((6, 6, -3))


def test_what_the_compiler_added_is_in_no_result_or_message(here):
    text = ENERGY.format(header="s:0.4 en:0.7 c(en):0 g(en):0", records=RECORDS)
    ran = here.solve(text + "Scalar rows; rows = m.numequ;")
    assert ran["rows"] == ran.manifest["solves"][0]["equations"] == 9
    assert set(ran.manifest["symbols"]) == set(
        "i e dirty clean use carbon Y PY P PC HH SOLD USED rows".split()
    )
    # A second sector like the first makes the solution not unique, and the warning lists variables.
    twin = two_factors("$sectors: X\n$prod:X s:sigma\n o:PY q:100\n i:PL q:60\n i:PK q:40")
    said = here.solve(twin.replace("solve", "Y.l = 0.5; X.l = 0.5; solve")).err
    assert "not unique" in said and not re.search("price of|welfare of|formula for", said)
