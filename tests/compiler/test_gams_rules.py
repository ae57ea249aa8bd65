"""Rules of GAMS that a model may lean on. Each value is worked out by hand."""

import math

import pytest

START = "Set i / a, b, c /; Alias (i, j); Scalar s / 0 /; Parameter p(i) / a 1, b 2, c 3 /;\n"
SOME = (
    "Set on(i) / a, b /; Variables x(i), y(i); Equation e(i); Scalar k / 1 /;"
    "e(on).. x(on) + y(on)$k =e= 5; y.fx(i) = 1; Model m / e /;|{}|Solve m using cns;"
    "on('b') = no; k = 0; Solve m using cns; s = sum(i, x.l(i) + 100 * y.l(i) + 1000 * e.l(i));"
)


def text_of(lines):
    return (START + lines.replace("|", "\n") + "\n").encode()


def part(lines):
    return f"$onEchoV > part.inc|{lines}|$offEcho|"


DOLLAR_CONTROL = [
    (part("s = %1 + sum((%2), p(i)) %3;") + "$batInclude part.inc '1 + 1' 'i,j' '';", 20),
    (part("s = p(%1);") + "$batInclude 'part.inc' \"'b'\"", 2),
    (part("$setArgs u v w|s = %u% * %v% %w%;") + "$batInclude part.inc 3 4", 12),
    (part("$inlineCom { }") + "$include part.inc|s = 10 + {2 * 3};", 16),
    (part("$onEps") + "$include part.inc|Parameter z(i) / a 0 /; s = card(z);", 0),
    (part("$maxCol 8") + "$include part.inc|s = 1        + 2;", 3),
    (part("s = 1 {+ 2};") + "$inlineCom { }|$include part.inc", 1),
    (part("$inlineCom { }") + "$onGlobal|$include part.inc|s = 10 {+ 2};", 10),
    ("$onEps|Table z(i,j)|  a b|a 0 1;|s = card(z);", 2),
    ("$maxCol 8|s = 1     + 2|;", 1),
    ("$minCol 5 maxCol 14|001 s = 4 + 1; remark|$minCol 1", 5),
    ("$inlineCom /* */ onNestCom|s = 1 /* /* + 2 */ + 3 */ + 4;", 5),
    ("$dollar #|#set n 4|s = %n%|$(1 > 0);", 4),
    ("$escape &|$set n %&m%&|$escape %|$if not %n%==%m% $abort|s = 1;", 1),
    ("$set off *|$set on|%off%s = 1;|%on%s = s + 2;|%on%$onText|s = 9;|%on%$offText", 2),
    ("$$onText|s = 1;|$$offText", 0),
    ("$ifThen a == b s = 1;|$else s = 2;|s = s * 3;|$endIf", 6),
    ("$ifThen a == a $set n '4' $set m '5'|$endIf|s = %n% * %m%;", 20),
    ("$ifThen a == b|$onEcho > x|$endIf|$offEcho|$else|s = 7;|$endIf", 7),
    ("$goto on|$label on $set n 3|s = %n%;", 3),
    ("$if not x%gams.jt%==x $exit|$if not '%gams.r%%gams.nlp%'=='' $exit|s = 1;", 1),
    ("s = %gams.optCr% + %solveLink.aSyncGrid% + %handleStatus.ready%;", 5.0001),
    ("s = %modelStat.Intermediate Non-Integer% + %modelStat.Unbounded - No Solution%;", 27),
    ("s = %system.incLine%;", 2),
    ("$setEnv n 6|$if setEnv n s = %sysEnv.n%;", 6),
    ("$setNames in/x3.y4 path name end|$if %path%%name%%end%==in/x3.y4 $if %name%==x3 s = 1;", 1),
    ("$setComps 1.2.3 u v w|s = %u% + 10 * %w%;", 31),
    ("$splitOption --n=8 key value|$if %key%==n s = %value%;", 8),
    ("$eval.Set last i.lastTL|s = p('%last%');", 3),
    ("$ifE sameas(A,a)and(card(i)==3) s = 1;", 1),
    ("$echoN s = 1 > part.inc|$echo 2; >> part.inc|$if exist part.inc $include part.inc", 12),
    ("$if uelExist b $if not uelExist z $if funType exp $if xxxType q s = 1;", 1),
    ("Equation e; Model m / e /;|$if defined m $if not defined e s = 1;", 1),
    ("$macro f(x) (x > 1 and &\\|* a remark|$if a == b 0 and \\|  x < 5)|s = f(3);", 1),
    ("$macro whole sum(i.local, p(i))|s = smax(i, p(i) / whole);", 0.5),
    ("Scalar two / 2 /;|$macro two 3|$offMacro|s = two;", 2),
    ("$ifE 0 > 1 or 2 > 1 s = 1;|$ifE 1 > 2 s = 9;", 1),
    (
        "Set k / u, v /|$eval n card(k)|   m / 1*%n% /, o|$if declared o / w /;|s=card(m)+card(o)",
        3,
    ),
    ("Parameter z(i)|$if declared z $set n 4|Scalar y / %n% /; s = y;", 4),
    ("$set x|$ifI not %x%==yes s = 1;|$ifThen not %x% == a|s = s + 2;|$endIf", 3),
    ("$set x '2' setLocal y '3' eval z 4|s = %x% * %y% * %z%;", 24),
    ("Alias (*, u);|$onMulti|Set u / y /, j / z /; s = card(u) + 10 * card(i);", 45),
    (part("$shift shift|s = %1;") + "$batInclude part.inc 1 2 3", 3),
    ("$set x on|$goto on|s = 1;|$label %x%|s = s + 2;", 2),
    ("$macro more \\|$if a == b + 1|s = 2 more;", 2),
    ("$clear p|s = card(p);", 0),
    ("$kill p|Parameter p / c 9 /; s = sum(i, p(i));", 9),
    ("$onMultiR|Set i / b, c /;|s = card(p) + 10 * sum(i, p(i));", 52),
    ("$phantom null|Set k / null /; Parameter z(i) / null 4, a 1 /; s = card(k) + card(z);", 1),
    ("Variable x; x.scale = 7;|$onDotScale|s = x;", 7),
    ("$offStrictSingleton|Singleton Set k(i) / b, c /; s = p(k);", 2),
    ("Singleton Set k(i); option strictSingleton = 0; k(i) = p(i) > 1; s = p(k);", 2),
    ("$onEnd|loop i$(p(i) > 1) do if p(i) = 2 then s = s + 1; else s = s + 10 endIf; endLoop;", 11),
    (
        "Scalar n;|$onEnd|for n = 1 to 3 do s = s + n; endFor|while s < 9 do s = s + 2; endWhile;",
        10,
    ),
    ("Scalar do / 2 /, then / 3 /, endIf / 4 /; if(do, s = then + endIf);", 7),
]
DATA = [
    ("Parameter z(i) / a - 3, b + 2, c [2**3] /; s = sum(i, z(i));", 7),
    ("Scalar z / [card(i) * [1 + 1]] /; s = z;", 6),
    ("Table z(*,*)|     u         v|r  - 0.5  [sqrt(49)];|s = z('r','u') + z('r','v');", 6.5),
    ("Table z(*,*)|     u     v|r  4         5;|s = z('r','u') + 10 * z('r','v');", 54),
    ("Parameter z(*); z('') = 2; s = z(' ') + card(z);", 3),
    ("Set k / system.empty /; s = card(k) + 1;", 1),
    ("Set k / ay*bb /; s = card(k) + k('ba');", 5),
    ("Set m(i,j,*) / (a,b).c:(u,v) /; s = m('b','c','v') + card(m);", 3),
    ("Set k; Parameter z(k<) / u 1, v 2 /; s = sum(k, z(k) * ord(k));", 5),
    ("Variable x(i) / (a 1, b 2).l, c.(lo 3, up 4) /; s = x.l('b') + x.up('c');", 6),
    ("Variable x / l 1 /; Set f / k, l /; s = sum(f$sameas(f,'l'), ord(f));", 2),
    (
        "Positive Variable Table x(i)|   l  up|a  2   5|b  3;|s = x.l('b')+x.up('a')+x.lo('c');",
        8,
    ),
    ("Equation Table e(i,j)|     m  scale|a.b  2   5;|s = e.m('a','b') * e.scale('a','b');", 10),
    ("Acronyms wet, dry; Parameter z(i) / a wet, b dry /; s = sum(i$(z(i) = dry), p(i));", 2),
    ("Acronym wet; Scalar z / wet /; s = (ifThen(1, z, 0) = wet) + (z <> 0) + (mapVal(z) > 8);", 3),
    ("$onUNDF|Scalar z / UNDF /; s = mapVal(z + 1) + (z = UNDF) + 10 * (z = NA);", 5),
    ("Scalar undf / 3 /; s = undf;", 3),
]
STATEMENTS = [
    ("Parameter z(i,j) / a.b 3 /, q(i,j); option q < z; s = q('b','a');", 3),
    ("Parameter z(i,j) / a.b 3 /, q(i,j); option q <= z; s = q('a','b');", 3),
    ("Parameter z(i,j) / a.b 3, a.c 4 /, q(i); option q <= z; s = q('a');", 2),
    ("Set k / c, z /; s = sum(sameas(i,k), p(i)) + sum(diag(k,'z'), 10);", 13),
    ("Singleton Set k(i); s = 1$k; k('a') = yes; s = s + 2$k;", 2),
    ("s = sand(i, p(i) > 0) + 2 * sand(i, p(i) > 1) + 4 * sor(i, p(i) > 2);", 5),
    ("Set k / four /; s = sum(k, card(k.tl)) + card('ab') + ord('ab', 2);", 104),
    ("Variable x(i); x.l('a') = 1; x.up('b') = 1; s = card(x);", 2),
    ("loop(i, loop(j, s = s + 1; break$(s = 5) 2); s = s + 1);", 5),
    ("maxExecError = 3; s = maxExecError + errorLevel;", 3),
    (
        "Scalar u; execSeed = 3141; u = uniform(0,1); execSeed = 3141; s = u + uniform(0,1);",
        0.343494264,
    ),
    ("File f; put f; file.nd = 4; s = f.nd + file.nd; put 'abc'; s = s + file.cc;", 12),
    (SOME.format(""), 9 + 300 + 10_000),
    (SOME.format("option solveOpt = replace;"), 5 + 200 + 5000),
    (SOME.format("option solveOpt = replace; m.solveOpt = %solveOpt.clear%;"), 5 + 5000),
]


@pytest.mark.parametrize(("lines", "expected"), DOLLAR_CONTROL + DATA + STATEMENTS)
def test_rule(here, lines, expected):
    ran = here.solve(text_of(lines), name="model.gms")
    assert ran["s"] == pytest.approx(expected, abs=1e-9)
    assert not ran.err or "never given" in ran.err


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("round(123456, -5) - 100000", 0),
        ("mod(0.5, 0.1)", 0),
        ("eDist(3, 4, 12)", 13),
        ("cEntropy(2, 1) + cEntropy(0, 1)", 2 * math.log(2)),
        ("beta(2, 3)", 1 / 12),
        ("logBeta(2, 3)", -math.log(12)),
        ("betaReg(0.25, 2, 1)", 1 / 16),
        ("gammaReg(2, 1)", 1 - math.exp(-2)),
        ("binomial(5, 2)", 10),
        ("logit(0.75)", math.log(3)),
        ("poly(2, 1, 3, 0, 5)", 47),
        ("icdfNormal(0.5, 7, 2)", 7),
        ("lseMax(1000, 1000)", 1000 + math.log(2)),
        ("lseMinSc(2, 1, 1)", 1 - math.log(2) / 2),
        ("ncpF(3, 4)", -2),
        ("ncpCM(1, 2, 0.5)", 1 - 0.5 * math.log(1 + math.exp(-2))),
        ("ncpVUpow(1, 3) + ncpVUsin(5, 2, 1)", 3),
        ("ncpVUpow(1, 1, 8)", -0.5),
        ("ncpVUsin(1, 1, 2)", 2 / math.pi),
        ("slExp(3, 1) + sqExp(3, 1)", 8 * math.e),
        ("slRec(1, 2) + sqRec(1, 2) + slRec(4)", 0.75 + 0.875 + 0.25),
        ("slLog10(0, 1) + sqLog10(0, 1)", -2.5 / math.log(10)),
        ("rel_le(1, 2) + bool_xor(1, 1) + bool_not(0)", 2),
        ("jDate(1900, 1, 1)", 1),
        ("jDate(2000, 3, 1) - jDate(2000, 2, 1)", 29),
        ("gDow(jDate(2024, 12, 25))", 3),
        ("gYear(36583) * 1e4 + gMonth(36583) * 100 + gDay(36583) + gLeap(36583) / 2", 20000228.5),
        ("gHour(jTime(13, 14, 15)) * 100 + gSecond(jTime(13, 14, 15))", 1315),
    ],
)
def test_function(here, call, expected):
    assert here.solve(f"Scalar s; s = {call};")["s"] == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("side", "value", "root"),
    [("betaReg(x, 2, 1)", 0.25, 0.5), ("gammaReg(x, 1)", 0.5, math.log(2)), ("eDist(x, 3)", 5, 4)],
)
def test_function_of_a_variable(here, side, value, root):
    text = f"Variable x; x.l = 0.4; Equation e; e.. {side} =e= {value};"
    assert here.solve(text + "Model m / e /; Solve m using cns;")["x"] == pytest.approx(root)


@pytest.mark.parametrize(
    ("draw", "mean"),
    [("randBinomial(10, 0.3)", 3), ("randTriangle(0, 1, 5)", 2), ("randLinear(0, 2, 1)", 2 / 3)],
)
def test_a_draw_has_the_mean_of_its_distribution(here, draw, mean):
    ran = here.solve(f"Set k / 1*4000 /; Scalar s; s = sum(k, {draw}) / card(k);")
    assert ran["s"] == pytest.approx(mean, rel=0.03)
    assert "may not be those of GAMS" in ran.err


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("option limRows = 0;", "Did you mean limrow?"),
        ("option zeroRes = 1e-6;", "zeroRes is not carried out"),
        ("execError = 1;", "execError is not carried out"),
        ("Model m; s = m.numNLIns;", "does not measure .numNLIns"),
        ("$if not x%gams.unheard%==x $abort", "no value for %gams.unheard%"),
        ("$set n %sysEnv.PATH%", "PATH is not read"),
        ("$offListing s = 1;", "s = 1; is not read"),
        ("$if '%1' == '' $exit", "outside a $batInclude"),
        ("option lp = decism;", "not that of the stochastic program"),
        ("$if a==b or a==a s = 1;", "only the first comparison"),
        ("$onUni", "$onuni is not carried out"),
        ("s = p('a');|$clear p", "acts before anything runs"),
        ("$onWarning|Parameter z(i) / q 1 /;", "'q' is not in the set i"),
        ("Set k(i) / a, b /; s = sum(i, k(i));", "counts the members of k"),
        (part("$eolCom #") + "$include part.inc|s = 1; # one", "dollar options stay in force"),
        ("abort 'ran';|$terminate", "nothing is run"),
    ],
)
def test_what_could_differ_from_gams_warns(here, lines, words):
    assert words in here.solve(text_of(lines), name="model.gms").err


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("s = sum((i,j)$(i <> j), 1);", "sameas(i"),
        ("s = sum((i,j)$(i - j), 1);", "sameas(i"),
        ("p(i)$(i > 2) = 1;", "ord(i)"),
        ("p(i) = 2 * i;", "i.val"),
        ("Acronym wet; s = wet + 1;", "arithmetic on the acronym wet"),
        ("Acronym wet; wet = 1;", "cannot be assigned"),
        ("s = logit(uniform(0, 1));", "Assign it to a parameter first"),
        ("s = randTriangle(3, 2, 1);", "No distribution"),
        ("Table z(*,*)|   u   v|r    1;", "under no heading"),
        ("Table z(*,*)|   u|r  0,5;", "Decimals take a point"),
        ("Variable Table x(i)|   level|a  1;", "needs an attribute"),
        ("$onEnd|loop i do s = 1;", "has no endLoop"),
        ("executeTool 'linalg.invert i p q';", "tools of GAMS"),
        ("embeddedCode Python:|x = [1|endEmbeddedCode s", "embedded code is not run"),
    ],
)
def test_what_has_no_meaning_is_refused(here, lines, words):
    assert words in here.refuse(text_of(lines))


def test_acronyms_show_by_name_and_are_saved_as_na(here):
    ran = here.solve("Acronym wet; Parameter z(*) / a wet, b 2, '' 3 /; display z;")
    assert "wet" in ran.out and "The acronyms in z are saved as NA" in ran.out
    assert [list(row.values()) for row in ran.rows("z")] == [["a", "NA"], ["b", "2.0"], ["", "3.0"]]
    assert not (ran.folder / "wet.csv").exists()


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("f.pc = 5; loop(k, put k.tl, '=1+1', (-2))", '"\'=A1","=1+1",-2.00'),
        ("f.nz = 0.1; put 0.05:5, 0.5:5", " 0.00 0.50"),
        ("f.case = 1; put 'ab'", "AB"),
        ("f.tf = 0; loop(k, put '<' k.te(k) '>')", "<>"),
        ("Set m / u 'meat' /, n / #m /; loop(n, put n.te(n))", "meat"),
        ("loop(k, put k.tn(k))", "k('=A1')"),
        ("put 'a' / 'b'; f.cr = 1; put 'c'", "ac\nb"),
    ],
)
def test_put(here, statements, expected):
    ran = here.solve(f"Set k / '=A1' /; File f / f.txt /; put f; {statements};")
    assert (ran.folder / "f.txt").read_text() == expected + "\n"


def test_xlimport_reads_a_range(here):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["x", None, "a", "b"], [None, "c", 4, 5]):
        book.active.append(row)
    book.active.title = "Flows"
    book.save("in.xlsx")
    lines = (
        "Parameter z(i,j), y(i);|$libInclude xlimport z in.xlsx Flows!B1..D2 ;"
        "|$libInclude XLIMPORT y in.xlsx Flows!C1:D2"
    )
    ran = here.solve(text_of(lines))
    assert (ran["z"], ran["y"]) == ({("c", "a"): 4, ("c", "b"): 5}, {"a": 4, "b": 5})
