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
        ("(0.5 && 1) + (0.25 || 0) + (x && 0.5)", 3),
        ("0.5 && 1", 1),
        ("1 + sqrt((3 - (x + 1))/10) + sqrt((x - 2)*0.1)", 1),
        ("(x + 1e17) - 1e17 + 1", 1),
        ("min(x) + max(1, 2, x + 1, 0) + min(4, x*3, 5)", 9),
        ("x < 1 ? 1 : x < 3 ? (x == 2 ? 5 : 6) + 1 : 7", 6),
        ("(1 < 2 ? x : 0) + (2 < 1 ? 3 : 4) + (0 ? x*x : +x)", 8),
        ("x < 3 ? 1 : sqrt(-x)", 1),
        ("x^4 + x^0.5 + pow(x, 5) + sign(1/(x - 2))", 49 + math.sqrt(2)),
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
        ("1/0", "infinite"),
        ("sqrt(1 - x)", "NaN) in face 1 at (2)"),
        ("max(0.1, sqrt(1 - x))", "NaN"),
        ("max(sqrt(1 - x), 0.1)", "NaN"),
        ("min(1, 2, sqrt(1 - x), 0)", "NaN"),
        ("min(1, sqrt(-1))", "NaN"),
        ("sqrt(1 - x)^0", "NaN"),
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


def test_a_root_whose_argument_is_exactly_zero(program):
    case = {"mesh": box(4, 4, max=[3, 1])}
    reports = [
        program.solve(case | {"boundary": {"default": {"dirichlet": value}}})
        for value in ("sqrt((3 - x)/10)", "sqrt(3 - x)/sqrt(10)")
    ]
    assert reports[0]["boundary_flux"] == pytest.approx(reports[1]["boundary_flux"], rel=1e-12)


def test_branches_and_regions_that_change_from_cell_to_cell(program):
    """With next to no diffusion, u is the source."""
    source = "mod(floor(x), 3) == 0 ? x^2 : x < 150 ? -x : max(x, 400)"
    case = {
        "mesh": box(500, max=[500]),
        "equation": {"diffusion": 1e-14, "reaction": 1, "source": source},
        "region": {"some": {"where": "mod(floor(x), 7) == 1", "source": "1/x"}},
        "boundary": {"default": {"flux": 0}},
        "solver": {"tolerance": 1e-13},
        "output": {"csv": "u.csv"},
    }

    def expected(x):
        if int(x) % 7 == 1:
            return 1 / x
        return x**2 if int(x) % 3 == 0 else -x if x < 150 else max(x, 400)

    program.solve(case)
    table = program.table()
    assert table["u"] == pytest.approx([expected(x) for x in table["x"]], abs=1e-7)
