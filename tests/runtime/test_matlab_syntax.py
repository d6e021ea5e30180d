"""The front end: text as a syntax tree."""

import pytest

import lmigen
from lmigen.runtime.matlab import parse_expression, parse_program, tree
from lmigen.runtime.matlab.names import reads, statements_in, writes
from lmigen.runtime.matlab.spelling import spelled


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("[1 -2]", "[1,-2]"),
        ("[1 - 2, 1- 2]", "[1-2,1-2]"),
        ("[a' b']", "[a',b']"),
        ("[a 'b']", "[a,'b']"),
        ("[a (1) a(1) f(1 -2)]", "[a,1,a(1),f(1-2)]"),
        ("[1 ... more\n -2 % note\n 3 4;]", "[1,-2;3,4]"),
        ("-a^2", "-(a^2)"),
        ("a^b^c", "(a^b)^c"),
        ("a^b'", "(a^b)'"),
        ("2^-a*b", "(2^(-a))*b"),
        ("1./a", "1./a"),
        ("1.e2.^a.'", "(1.e2.^a)'"),
        ("a\\b*c", "(a\\b)*c"),
        ("1:n-1 == k", "(1:(n-1))==k"),
        ("a{end}.b(:, 2:end-1)", "a{end}.b(:,2:(end-1))"),
        ("!a != b**2", "(~a)~=(b^2)"),
        ("'it''s 5%'", "'it''s 5%'"),
    ],
)
def test_expressions_group_as_in_matlab(text, bracketed):
    assert spelled(parse_program(f"x = {text};").body[0].value) == bracketed


def outline(text):
    return [(statement.line, type(statement).__name__) for statement in statements_in(parse_program(text))]


def test_commands_and_comments():
    text = "hold on, a = 1\n%{\nb = 2\n%{\n%}\nc = 3\n%}\nvariable P(2, 2) symmetric\n"
    text += "P >= 1\n!ls (\n# d = 4\ndisp 'e = 5;'"
    assert outline(text) == [(1, "Command"), (1, "Assignment"), (8, "Command"), (9, "Evaluation"), (12, "Command")]
    assert writes(parse_program(text)) == {"a", "P"}


@pytest.mark.parametrize("broken", ["plot(1,", "M = [1 2", "x = 1)", "title('open", "y = 3 $ 4", "z = [1 2; 3 (4]"])
def test_a_syntax_error_costs_one_statement(broken):
    assert outline(f"a = 1\n{broken}\nb = [1\n2]\nc = 3") == [
        (1, "Assignment"),
        (2, "Unreadable"),
        (3, "Assignment"),
        (5, "Assignment"),
    ]


def test_blocks_in_both_dialects():
    text = "for (i = 1:2) if x(end) a = 1; else b += 1; endif, endfor\nswitch s\ncase {1, 2}\nbreak\nend"
    assert [kind for _, kind in outline(text)] == ["For", "Choice", "Assignment", "Assignment", "Choice", "Jump"]
    assert reads(parse_program(text)) == {"x", "b", "s"}
    assert isinstance(parse_program("if x\na = 1").body[0], tree.Unreadable)


@pytest.mark.parametrize(
    ("text", "nested"),
    [
        ("function f\na = 1;\nfunction [p, q] = g(x, ~)\nb = 1;", False),
        ("function f\na = 1;\nend\nfunction [p, q] = g(x, ~)\nb = 1;\nend", False),
        ("function f\nfunction [p, q] = g(x, ~)\nb = 1;\nend\na = 1;\nend", True),
    ],
)
def test_functions_with_and_without_end(text, nested):
    first, second = parse_program(text).functions
    assert (writes(first), writes(second)) == ({"a"}, {"b"})
    assert (second.name, second.inputs, second.outputs, second.nested) == ("g", ("x", "~"), ("p", "q"), nested)


def test_a_lone_expression_must_be_whole():
    with pytest.raises(lmigen.InputError, match="unexpected '2' in '1 2'"):
        parse_expression("1 2")
