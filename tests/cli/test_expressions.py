import math

import pytest
from program import box


def flux_case(expression):
    """The outflow at xmin is the expression's value at x = 2."""
    return {
        "mesh": box(1, min=[2], max=[3]),
        "boundary": {"xmin": {"flux": expression}, "xmax": {"dirichlet": 0}},
    }


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-x^2", -4),
        ("-2^2", -4),
        ("-(x + 1)^2", -9),
        ("-sin(x)^2", -(math.sin(2) ** 2)),
        ("x^3^2", 512),
        ("x^-1*6", 3),
        ("1 - -x^2", 5),
        ("x**3", 8),
        ("1/4", 0.25),
        ("1.5D-3*x + 2d1", 20.003),
        ("sqrt  (x * (1 + 1))", 2),
        ("1.5e-3*x + .5E+1", 5.003),
        ("log(x)", math.log(2)),
        ("log10(50*x)", 2),
        ("pi", math.pi),
        ("x1 + 1\n  + 2", 5),
        ("mod(-x, 3) + floor(-0.5) + sign(x)", 1),
        ("min(x, 5, 1.5)*max(x, 3)", 4.5),
        ("x > 1 && x <= 2 ? 7 : 9", 7),
        ("(x == 2) + (x != 2) + (x >= 3 || x < 3)", 2),
        ("erfc(x) + atan2(1, x)", math.erfc(2) + math.atan2(1, 2)),
    ],
)
def test_values(program, expression, value):
    report = program.solve(flux_case(expression))
    assert report["boundary_flux"]["xmin"] == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("x = 1 ? 2 : 3", "=="),
        ("0 < x < 1", "chained"),
        ("1,5", "decimals"),
        ("2x", "cannot read"),
        ("sin(x", "cannot read"),
        ("", "cannot read"),
        ("sine(x)", 'did you mean "sin"'),
        ("k*x", 'unknown variable "k"'),
        ("2*π", "ASCII"),
        ("y", "axis 2"),
        ("u", "depend on u"),
        ("1/0", "infinite"),
        ("sqrt(1 - x)", "NaN) in face 1 at (2)"),
        pytest.param("(" * 100 + "x" + ")" * 100, "nested", id="deep"),
        pytest.param("x+" * 10000 + "x", "at most 16000", id="long"),
    ],
)
def test_refusals(program, expression, message):
    refusal = program.refusal(flux_case(expression))
    assert "boundary.xmin.flux" in refusal
    assert message in refusal


def test_each_expression_is_evaluated_only_where_it_applies(program):
    case = {
        "mesh": box(4),
        "region": {"right": {"where": "x > 0.5", "diffusion": "1 + 0*log(x - 0.5)"}},
        "equation": {"diffusion": "1 + 0*log(0.5 - x)"},
        "boundary": {"xmax": {"dirichlet": "1/x"}, "default": {"dirichlet": "log(1 - x)"}},
    }
    assert program.solve(case)["boundary_flux"]["xmin"] == pytest.approx(1)
