"""Benchmark problems as cases, each without its mesh.

The FVCA5 tests are those of Herbin and Hubert (2008), and the FVCA6 tests those of Eymard, Henry,
Herbin, Hubert, Klöfkorn and Manzini (2011).
"""

import math
from pathlib import Path

from program import Case, box

MILD = [[1.5, 0.5], [0.5, 1.5]]
MILD_3D = [[1, 0.5, 0], [0.5, 1, 0.5], [0, 0.5, 1]]


def manufactured(diffusion: object, source: str, u: str, gradient: list[str]) -> Case:
    return {
        "equation": {"diffusion": diffusion, "source": source},
        "boundary": {"default": {"dirichlet": u}},
        "exact": {"u": u, "gradient": gradient},
    }


def rotated(angle: float, along: float, across: float) -> list[list[float]]:
    c, s = math.cos(angle), math.sin(angle)
    mixed = (along - across) * c * s
    return [[along * c * c + across * s * s, mixed], [mixed, along * s * s + across * c * c]]


def linear(dimension: int) -> Case:
    slopes = ["2", "-3", "0.5"][:dimension]
    u = "1" + "".join(f" + ({slope})*x{axis + 1}" for axis, slope in enumerate(slopes))
    return manufactured(MILD if dimension == 2 else MILD_3D, "0", u, slopes)


FVCA5_1_1 = manufactured(
    MILD,
    "48*y*(1-y) + 48*x*(1-x) - 16*(1-2*x)*(1-2*y)",
    "16*x*(1-x)*y*(1-y)",
    ["16*(1-2*x)*y*(1-y)", "16*x*(1-x)*(1-2*y)"],
)


def _fvca5_1_2() -> Case:
    a, b = "(1-x)", "(1-y)"
    return manufactured(
        MILD,
        f"sin({a}*{b})*(1.5*{a}^2 + 1.5*{b}^2 + {a}*{b}) - cos({a}*{b})"
        f" - 9*{a}*{b}^2 - 3*{a}^3 - 6*{a}^2*{b}",
        f"sin({a}*{b}) + {a}^3*{b}^2",
        [f"-{b}*cos({a}*{b}) - 3*{a}^2*{b}^2", f"-{a}*cos({a}*{b}) - 2*{a}^3*{b}"],
    )


FVCA5_1_2 = _fvca5_1_2()


def fvca5_2(delta: float) -> Case:
    decay = f"exp(-2*pi*y/sqrt({delta}))"
    u = f"sin(2*pi*x)*{decay}"
    u_x, u_y = f"2*pi*cos(2*pi*x)*{decay}", f"(-2*pi/sqrt({delta})*{u})"
    fluxes = {"xmin": u_x, "xmax": f"-{u_x}", "ymin": f"{delta}*{u_y}", "ymax": f"-{delta}*{u_y}"}
    return manufactured([1, delta], "0", u, [u_x, u_y]) | {
        "boundary": {side: {"flux": flux} for side, flux in fluxes.items()}
    }


_NEAR = {"dirichlet": "min(1, max(0.5, 2 - 5*(x+y)))"}
_FAR = {"dirichlet": "min(0.5, max(0, 9 - 5*(x+y)))"}
FVCA5_3: Case = {
    "equation": {"diffusion": rotated(math.radians(40), 1, 1e-3)},
    "boundary": {"xmin": _NEAR, "ymin": _NEAR, "xmax": _FAR, "ymax": _FAR},
}

FVCA5_4: Case = {
    "equation": {"diffusion": [1e-2, 1e-3]},
    "region": {
        "layers": {
            "where": "x <= 0.5 ? mod(y - 0.05, 0.2) < 0.1 : mod(y, 0.2) < 0.1",
            "diffusion": [100, 10],
        }
    },
    "boundary": {"default": {"dirichlet": "1 - x"}},
}


def _fvca5_5() -> Case:
    u, r2 = "sin(pi*x)*sin(pi*y)", "(x^2 + y^2)"
    u_x, u_y = "pi*cos(pi*x)*sin(pi*y)", "pi*sin(pi*x)*cos(pi*y)"
    mixed = f"-0.999*x*y/{r2}"
    return manufactured(
        [[f"(1e-3*x^2 + y^2)/{r2}", mixed], [mixed, f"(x^2 + 1e-3*y^2)/{r2}"]],
        f"1.001*pi^2*{u} + 0.999*(2*pi^2*x*y*cos(pi*x)*cos(pi*y) + x*{u_x} + y*{u_y})/{r2}",
        u,
        [u_x, u_y],
    )


FVCA5_5 = _fvca5_5()

_HEIGHT = "(y - 0.2*(x - 0.5) - 0.475)"
_IN_LAYER = f"{_HEIGHT} > 0 && {_HEIGHT} < 0.05"
FVCA5_6 = manufactured(rotated(math.atan(0.2), 1, 0.1), "0", "-x - 0.2*y", ["-1", "-0.2"]) | {
    "region": {"layer": {"where": _IN_LAYER, "diffusion": rotated(math.atan(0.2), 100, 10)}}
}
FVCA5_7 = manufactured(
    1,
    "0",
    f"{_HEIGHT} < 0 ? -{_HEIGHT} : ({_HEIGHT} < 0.05 ? -100*{_HEIGHT} : -{_HEIGHT} - 4.95)",
    [f"{_IN_LAYER} ? 20 : 0.2", f"{_IN_LAYER} ? -100 : -1"],
) | {"region": {"layer": {"where": _IN_LAYER, "diffusion": 0.01}}}


def _product(pattern: str, angles: list[str]) -> str:
    """With the pattern "scs", sin(first) * cos(second) * sin(third)."""
    names = {"s": "sin", "c": "cos"}
    return "*".join(f"{names[f]}({angle})" for f, angle in zip(pattern, angles, strict=True))


_SHIFTED = ["pi*x", "pi*(y + 1/2)", "pi*(z + 1/3)"]
FVCA6_1 = manufactured(
    MILD_3D,
    "pi^2*(3*{} - {} - {})".format(*(_product(p, _SHIFTED) for p in ("sss", "ccs", "scc"))),
    "1 + " + _product("sss", _SHIFTED),
    ["pi*" + _product(p, _SHIFTED) for p in ("css", "scs", "ssc")],
)

_DOUBLED = ["2*pi*x", "2*pi*y", "2*pi*z"]
FVCA6_3 = manufactured(
    [1, 1, 1e3],
    "1002*4*pi^2*" + _product("sss", _DOUBLED),
    _product("sss", _DOUBLED),
    ["2*pi*" + _product(p, _DOUBLED) for p in ("css", "scs", "ssc")],
)


def _rotating() -> Case:
    """[[10, 0.2], [0.2, 10]] in polar coordinates about (0.5, 1.1). Its flux has no divergence."""
    a, b = "(x - 0.5)", "(y - 1.1)"
    r2 = f"({a}^2 + {b}^2)"
    mixed = f"0.2*({a}^2 - {b}^2)/{r2}"
    return manufactured(
        [[f"10 - 0.4*{a}*{b}/{r2}", mixed], [mixed, f"10 + 0.4*{a}*{b}/{r2}"]],
        "0",
        f"log({r2})/2",
        [f"{a}/{r2}", f"{b}/{r2}"],
    )


ROTATING = _rotating()

_GROWTH = "exp((x1 + x2 + x3 + x4 + x5)/5)"
FIVE_DIMENSIONS = manufactured(
    [[1 if i == j else 0.3 for j in range(5)] for i in range(5)],
    f"-0.44*{_GROWTH}",
    _GROWTH,
    [f"{_GROWTH}/5"] * 5,
)


def spe10(data: Path) -> Case:
    """Model 2 of Christie and Blunt (2001), with a unit drop in pressure along its length."""
    return {
        "mesh": box(60, 220, 85, max=[1200, 2200, 170]),
        "equation": {"diffusion": {"file": data / "spe10/model2_perm.txt.gz"}},
        "boundary": {"ymin": {"dirichlet": 1}, "ymax": {"dirichlet": 0}, "default": {"flux": 0}},
    }


def on_mesh(problem: Case, mesh: Case, scheme: str = "auto", tolerance: float = 1e-11) -> Case:
    """The tolerance is tight, so that what is measured is the scheme."""
    solver = {"tolerance": tolerance, "max_iterations": 5000}
    return problem | {"mesh": mesh, "scheme": {"name": scheme}, "solver": solver}


def named_mesh(name: str, data: Path) -> Case:
    """A name such as 80x80 is a box; any other is a file of the FVCA5 or FVCA6 benchmark."""
    if name[0].isdigit():
        return box(*map(int, name.split("x")))
    plane = data / "fvca5" / f"{name}.typ2"
    return {"file": plane if plane.exists() else data / "fvca6" / f"{name}.msh"}
