"""Assignments, sets and flow control."""

import pytest

FOUR = "Set j / 1*4 /; Parameters a(j) / 1 1 /, b(j), s;"


def listed(values):
    return [values[str(number)] for number in range(1, 5)]


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("a(j)$(ord(j) > 1) = a(j-1) + 1;", [1, 2, 1, 1]),
        ("loop(j, a(j)$(ord(j) > 1) = a(j-1) + 1);", [1, 2, 3, 4]),
        ("a(j)$(ord(j) > 2) = 7;", [1, 0, 7, 7]),
        ("a(j) = 7$(ord(j) > 2);", [0, 0, 7, 7]),
        ("b('2') = 5; a(j) $= b(j);", [1, 5, 0, 0]),
        ("b(j) = ord(j); a(j) = b(j+1);", [2, 3, 4, 0]),
        ("b(j) = ord(j); a(j) = b(j++1);", [2, 3, 4, 1]),
        ("b(j) = ord(j); a(j) = b(j--1);", [4, 1, 2, 3]),
        ("a(j+1) = 10 * ord(j);", [1, 10, 20, 30]),
        ("a(j++1) = 10 * ord(j);", [40, 10, 20, 30]),
        ("b(j) = ord(j); a(j) = b(j + (card(j) - 2 * ord(j) + 1));", [4, 3, 2, 1]),
        ("b(j) = ord(j); loop(j, a(j+1) = a(j) + b(j+1); s = b(j+1)); a('1') = s;", [0, 3, 6, 10]),
        ("loop(j$(a(j-1) > 0), a(j) = 2 * a(j-1));", [1, 2, 4, 8]),
        (
            "loop(j, if(ord(j) = 1, a(j) = 9; elseif ord(j) < 4, a(j) = 8; else a(j) = 7;););",
            [9, 8, 8, 7],
        ),
        ("s = 0; while(s < 3, s = s + 1; a(j)$(ord(j) = s) = s * s);", [1, 4, 9, 0]),
        ("s = 0; repeat(s = s + 1; a(j) = a(j) + s; until s >= 3);", [7, 6, 6, 6]),
        ("s = 0; repeat s = s + 1; a(j) = s; until s >= 2;", [2, 2, 2, 2]),
        ("for(s = 1 to 4 by 2, a(j)$(ord(j) = s) = 5);", [5, 0, 5, 0]),
        ("for(s = 3 downto 1, a('4') = 10 * a('4') + s);", [1, 0, 0, 321]),
        ("loop(j, break$(ord(j) = 3); a(j) = 2);", [2, 2, 0, 0]),
        ("loop(j, continue$(ord(j) = 3); a(j) = 2);", [2, 2, 0, 2]),
        ("option clear = a; a('3') = 2;", [0, 0, 2, 0]),
        ("A(J) = ORD(J)\ndisplay a", [1, 2, 3, 4]),
    ],
)
def test_assignment(here, statements, expected):
    assert listed(here.solve(f"{FOUR}\n{statements}")["a"]) == expected


def test_a_repeated_set_on_the_left_is_the_diagonal(here):
    ran = here.solve(
        "Set r / a, b /; Alias (r, s); Parameter cost(r,r); cost(r,s) = 5; cost(r,r) = 0;"
    )
    assert ran["cost"] == {("a", "b"): 5, ("b", "a"): 5}


@pytest.mark.parametrize(
    ("statements", "members"),
    [
        ("d(i) = p(i) + q(i);", "abc"),
        ("d(i) = p(i) * q(i);", "b"),
        ("d(i) = p(i) - q(i);", "a"),
        ("d(i) = q(i) - p(i);", "c"),
        ("d(i) = not p(i);", "cd"),
        ("d(i) = p(i) xor q(i);", "ac"),
        ("d(i) = yes; d(p) = no;", "cd"),
        ("d(i) = yes$(ord(i) > 3);", "d"),
        ("d(i) = yes - p(i);", "cd"),
        ("d(q) = yes; d('a') = yes; d(d)$p(d) = no;", "c"),
        ("d(i) = sum(link(i,j), yes);", "ac"),
        ("d(j) = sum(p$link(p,j), 1);", "bd"),
        ("loop(link(i,j)$(ord(i) > 1), d(j) = yes);", "a"),
        ("option d < link;", "abd"),
        ("option d <= link;", "ac"),
    ],
)
def test_dynamic_sets(here, statements, members):
    ran = here.solve(f"""
        Sets i / a*d /, p(i) / a, b /, q(i) / b, c /, d(i), link(i,i) / a.(b,d), c.a /;
        Alias (i, j);
        {statements}""")
    assert "".join(ran["d"]) == members


def test_a_tuple_set_stands_for_its_indices(here):
    ran = here.solve("""
        Sets i / a, b /, j / x, y /, ij(i,j) / a.x, b.y /;
        Parameters p(i,j), total;
        p(i,j) = 1;  p(ij) = 10;  p(ij(i,j))$(ord(i) = 2) = 20;
        total = sum(ij, p(ij));""")
    assert ran["total"] == 30
    assert ran["p"]["a", "y"] == 1


def test_a_subset_stands_where_its_parent_is_declared(here):
    ran = here.solve("Sets i / a*c /, s(i) / b, c /; Parameter p(i); p(s) = ord(s);")
    assert ran["p"] == {"b": 1, "c": 2}


def test_labels_ignore_case_and_print_as_first_written(here):
    ran = here.solve("Set i / Rice /; Parameter P(i) / RICE 2 /; p('rice') = P('riCE') + 1;")
    assert ran["P"] == {"Rice": 3}


def test_all_sets_run_in_the_order_of_first_appearance(here):
    ran = here.solve("""
        Sets first / b, a /, second / a, b, c /;
        Parameters visit(second), n / 0 /;
        loop(second, n = n + 1; visit(second) = n);""")
    assert list(ran["visit"].items()) == [("b", 1), ("a", 2), ("c", 3)]


def test_ord_of_a_set_that_is_out_of_order_warns(here):
    ran = here.solve("Sets first / b /, t / a, b /; Parameter p(t); p(t) = ord(t);")
    assert "t does not run in the order in which it is written" in ran.err


def test_singleton_set_is_an_index(here):
    ran = here.solve("""
        Set t / 1*3 /; Singleton Set now(t) / 2 /; Parameters p(t), a, b;
        p(t) = 10 * ord(t);  a = p(now);  now(t) = t.last;  b = p(now);""")
    assert (ran["a"], ran["b"]) == (20, 30)


def test_abort_stops_with_the_users_words_and_values(here):
    message = here.refuse('Scalar s / 2 /;\nabort$(s > 1) "s is too large", s;')
    assert "model.eqs:2:1: error: s is too large" in message
    assert "s = 2.000" in message


def test_abort_whose_condition_is_false_does_nothing(here):
    assert here.solve('Scalar s / 2 /; abort$(s > 5) "no"; s = 3;')["s"] == 3


def test_each_pass_sees_its_own_label_and_the_members_that_a_set_has_then(here):
    ran = here.solve("""
        Set t / 1*3 /, i / a, b, c /, on(i); Alias (i, j);
        Parameters w(t,i), v(i), total(t,i); w(t,i) = 10 * ord(t) + ord(i); v(i) = ord(i);
        loop(t, on(i) = ord(i) <> ord(t); total(t,j) = sum(on, w(t,on) * v(j) + 100 * v(on)));""")
    sums = {"1": (12 + 13, 500), "2": (21 + 23, 400), "3": (31 + 32, 300)}
    assert list(ran["total"].values()) == [w * j + v for w, v in sums.values() for j in (1, 2, 3)]
