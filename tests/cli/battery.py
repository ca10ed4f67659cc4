"""Problems with known solutions at strong anisotropy, on the unit square and cube.

Each has the tensor I + (r - 1) b bᵀ, where b is the direction of a field B. A problem is *aligned*
if u is constant along B: a scheme that locks fails it. Otherwise it is *generic*: a scheme that
oscillates fails it. The source is -Δu + (r - 1) `along`, with `along` = -div(b (b·∇u)).
"""

import subprocess
from pathlib import Path
from typing import NamedTuple

from program import Case, box


class Problem(NamedTuple):
    field: list[str]
    u: str
    laplacian: str
    along: str = "0"

    def case(self, ratio: float, offset: float = 0) -> Case:
        square = "max(" + " + ".join(f"({c})^2" for c in self.field) + ", 1e-300)"
        diffusion = [
            [
                f"{int(i == j)} + {ratio - 1}*({a})*({b})/{square}"
                for j, b in enumerate(self.field)
                if j >= i
            ]
            for i, a in enumerate(self.field)
        ]
        size = range(len(self.field))
        u = f"{self.u} + {offset}"
        return {
            "equation": {
                "diffusion": [[diffusion[min(i, j)][abs(i - j)] for j in size] for i in size],
                "source": f"-({self.laplacian}) + {ratio - 1}*({self.along})",
            },
            "boundary": {"default": {"dirichlet": u}},
            "exact": {"u": u},
        }


def _hills() -> dict[str, Problem]:
    """Problems built on sin(πx) sin(πy), whose level lines are closed."""
    u, u_xy = "sin(pi*x)*sin(pi*y)", "pi^2*cos(pi*x)*cos(pi*y)"
    u_x, u_y = "pi*cos(pi*x)*sin(pi*y)", "pi*sin(pi*x)*cos(pi*y)"
    laplacian = f"-2*pi^2*{u}"
    skew = "(1 + x^2/2 + y/3)"
    psi, psi_x, psi_y = f"{u}*{skew}", f"({u_x}*{skew} + {u}*x)", f"({u_y}*{skew} + {u}/3)"
    psi_laplacian = f"(-2*pi^2*{psi} + 2*x*{u_x} + 2*{u_y}/3 + {u})"
    island = f"{psi}*(1 + {psi})", f"(1 + 2*{psi})*{psi_laplacian} + 2*{psi_x}^2 + 2*{psi_y}^2"
    cube = f"{u}*sin(pi*z)"
    crossed = f"6*{u_xy}*sin(pi*z) + (3*{u_x} + 2*{u_y})*pi*cos(pi*z)"
    return {
        "sovinec": Problem([f"-{u_y}", u_x], u, laplacian),
        "island": Problem([f"-{psi_y}", psi_x], *island),
        "fvca5": Problem(
            ["-y", "x"], u, laplacian, f"pi^2*{u} + (2*x*y*{u_xy} + x*{u_x} + y*{u_y})/(x^2 + y^2)"
        ),
        "rotated": Problem(["sqrt(3)", "1"], u, laplacian, f"pi^2*{u} - sqrt(3)/2*{u_xy}"),
        "island3": Problem([f"-{psi_y}", psi_x, "1"], *island),
        "rotated3": Problem(
            ["3", "2", "1"], cube, f"-3*pi^2*{cube}", f"pi^2*{cube} - ({crossed})/7"
        ),
    }


def _waves() -> dict[str, Problem]:
    """Problems on the open lines along which w and v are constant. Their slopes are s and t."""
    w, s, s_x = "(y - sin(3*x)/5 - x/3)", "(0.6*cos(3*x) + 1/3)", "(-1.8*sin(3*x))"
    v, t, t_x = "(z - cos(2*x)/4 - x/5)", "(0.2 - sin(2*x)/2)", "(-cos(2*x))"
    wavy = Problem(["1", s], f"sin(5*{w})", f"-25*(1 + {s}^2)*sin(5*{w}) - 5*{s_x}*cos(5*{w})")
    wavy3 = Problem(
        ["1", s, t],
        f"sin(4*{w})*cos(3*{v})",
        f"-(25 + 16*{s}^2 + 9*{t}^2)*sin(4*{w})*cos(3*{v}) - 4*{s_x}*cos(4*{w})*cos(3*{v})"
        f" + (3*{t_x}*sin(4*{w}) - 24*{s}*{t}*cos(4*{w}))*sin(3*{v})",
    )

    def mixed(aligned: Problem, square: str, half_growth: str) -> Problem:
        """Adds a part that varies along the lines, on those with w > 0.3."""
        q = f"max({w} - 0.3, 0)"
        return Problem(
            aligned.field,
            f"{aligned.u} + 16*{q}^4*sin(pi*x)",
            f"{aligned.laplacian} - 128*{q}^3*{s}*pi*cos(pi*x)"
            f" + 16*{q}^2*(12*(1 + {s}^2) - 4*{q}*{s_x} - pi^2*{q}^2)*sin(pi*x)",
            f"16*{q}^4*(pi^2*sin(pi*x) + 2*pi*cos(pi*x)*{half_growth}/{square})/{square}",
        )

    return {
        "wavy": wavy,
        "mixed": mixed(wavy, f"(1 + {s}^2)", f"{s}*{s_x}"),
        "wavy3": wavy3,
        "mixed3": mixed(wavy3, f"(1 + {s}^2 + {t}^2)", f"({s}*{s_x} + {t}*{t_x})"),
    }


PROBLEMS = _hills() | _waves()
PLANE = ["sovinec", "island", "wavy", "fvca5", "rotated", "mixed"]
SPACE = ["wavy3", "island3", "rotated3", "mixed3"]
KINDS = {
    "squares": PLANE,
    "triangles": PLANE,
    "voronoi": PLANE,
    "cubes": SPACE,
    "tetrahedra": SPACE,
}


def mesh(kind: str, cells: int, folder: Path) -> Case:
    """One of KINDS, with about that many cells. Gmsh writes the simplices into the folder."""
    if kind == "squares":
        return box(*[round(cells ** (1 / 2))] * 2)
    if kind == "cubes":
        return box(*[round(cells ** (1 / 3))] * 3)
    if kind == "voronoi":
        return {"voronoi": {"cells": cells}}
    if kind == "triangles":
        dimension, shape, size = 2, "Rectangle(1) = {0, 0, 0, 1, 1};", (2.33 / cells) ** (1 / 2)
    else:
        dimension, shape, size = 3, "Box(1) = {0, 0, 0, 1, 1, 1};", (4.7 / cells) ** (1 / 3)
    path = folder / f"{kind}-{cells}.geo"
    sizes = f"Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};"
    path.write_text(f'SetFactory("OpenCASCADE"); {shape} {sizes}\n', encoding="utf-8")
    subprocess.run(["gmsh", f"-{dimension}", path], capture_output=True, check=True)
    return {"file": path.with_suffix(".msh")}
