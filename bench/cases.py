"""The problems of the race with hypre, as case files drawn from a seed."""

import hashlib
import json
import math
import os
import random
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from programs import output_of

# Dotted keys of a case file, and their values. bench/case_file.cpp must know each key.
Case = dict[str, Any]
HEATED: Case = {"equation.source": 1, "boundary.default.dirichlet": 0}


class MissingDataError(Exception):
    """A problem needs public data that is not there."""


def toml_of(case: Case) -> str:
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in case.items())


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def tensor_on(axes: list[list[float]], values: list[float]) -> list[list[float]]:
    """The tensor with these principal axes and values."""
    pairs, order = list(zip(values, axes, strict=True)), range(len(axes))
    return [[round(sum(v * (a[i] * a[j]) for v, a in pairs), 9) for j in order] for i in order]


class Draw:
    """Random sizes, shapes and tensors. `size` is a factor on the number of cells."""

    def __init__(self, name: str, seed: int, size: float, folder: Path) -> None:
        self.uniform = random.Random(f"{name} {seed}").uniform
        self.seed, self.size, self.folder = seed, size, folder

    def count(self, usual: float) -> float:
        return usual * self.size * self.uniform(0.85, 1.15)

    def sides(self, dimension: int, spread: float) -> list[float]:
        """Lengths whose product is 1."""
        lengths = [spread ** self.uniform(-1, 1) for _ in range(dimension)]
        return [round(length / math.prod(lengths) ** (1 / dimension), 4) for length in lengths]

    def box(self, dimension: int, usual: float) -> Case:
        edge, sides = self.count(usual) ** (1 / dimension), self.sides(dimension, 1.3)
        shapes = self.sides(dimension, 1.15)
        cells = [max(2, round(edge * a / b)) for a, b in zip(sides, shapes, strict=True)]
        return {"mesh.box.cells": cells, "mesh.box.max": sides}

    def voronoi(self, dimension: int, usual: float, lloyd: int) -> Case:
        return {
            "mesh.voronoi.cells": max(2, round(self.count(usual))),
            "mesh.voronoi.min": [0] * dimension,
            "mesh.voronoi.max": self.sides(dimension, 1.3),
            "mesh.voronoi.seed": self.seed,
            "mesh.voronoi.lloyd": lloyd,
        }

    def gmsh(self, dimension: int, usual: float) -> Case:
        """Gmsh's own triangles or tetrahedra in a box. The file is kept for the next run."""
        cells_in_unit_cube = {2: 2.31, 3: 4.7}[dimension]  # at an edge length of 1
        edge = (cells_in_unit_cube / self.count(usual)) ** (1 / dimension)
        shape = {2: "Rectangle", 3: "Box"}[dimension]
        sides = ", ".join(map(str, self.sides(dimension, 1.3)))
        text = f'SetFactory("OpenCASCADE");\n{shape}(1) = {{0, 0, 0, {sides}}};\n'
        text += f"Mesh.MeshSizeMin = {edge:.6g};\nMesh.MeshSizeMax = {edge:.6g};\n"
        mesh = self.folder / f"gmsh-{digest(text)}.msh"
        if not mesh.exists():
            geometry, unfinished = mesh.with_suffix(".geo"), mesh.with_suffix(".part.msh")
            geometry.write_text(text)
            output_of(["gmsh", f"-{dimension}", "-bin", str(geometry), "-o", str(unfinished)], {})
            unfinished.rename(mesh)
        return {"mesh.file": str(mesh)}

    def axes(self, dimension: int) -> list[list[float]]:
        """The coordinate axes, turned by 15° to 75° either way in each coordinate plane."""
        axes = [[float(i == j) for j in range(dimension)] for i in range(dimension)]
        for i in range(dimension):
            for j in range(i):
                angle = math.copysign(math.radians(self.uniform(15, 75)), self.uniform(-1, 1))
                c, s = math.cos(angle), math.sin(angle)
                for axis in axes:
                    axis[i], axis[j] = c * axis[i] - s * axis[j], s * axis[i] + c * axis[j]
        return axes

    def oblique(self, dimension: int, ratio: float) -> Case:
        values = [ratio, *(self.uniform(1, ratio) for _ in range(dimension - 2)), 1]
        return {"equation.diffusion": tensor_on(self.axes(dimension), values)} | HEATED

    def mild(self, dimension: int) -> Case:
        return self.oblique(dimension, self.uniform(2, 5))

    def scalar(self) -> Case:
        return {"equation.diffusion": round(10 ** self.uniform(-1, 1), 4)} | HEATED


def spe10(draw: Draw) -> Case:
    """Flow along y through model 2. It has one size, and no seed changes it."""
    table = Path(os.environ.get("ANISOFLUX_DATA", "")) / "spe10" / "model2_perm.txt.gz"
    if not table.exists() or draw.size != 1:
        raise MissingDataError("it needs --size 1 and $ANISOFLUX_DATA/spe10/model2_perm.txt.gz")
    return {
        "mesh.box.cells": [60, 220, 85],
        "mesh.box.max": [1200, 2200, 170],
        "equation.diffusion.file": str(table.resolve()),
        "boundary.ymin.dirichlet": 1,
        "boundary.ymax.dirichlet": 0,
        "boundary.default.flux": 0,
    }


def closed_lines(draw: Draw) -> Case:
    """Anisotropy 1000 along the contours of sin πx sin πy (1 + a x² + b y)."""
    edge, a, b = round(draw.count(1e6) ** 0.5), draw.uniform(0.2, 0.8), draw.uniform(0.2, 0.8)

    def row(cell: int) -> str:
        x, y = (cell % edge + 0.5) / edge, (cell // edge + 0.5) / edge
        skew, sine_x, sine_y = 1 + a * x * x + b * y, math.sin(math.pi * x), math.sin(math.pi * y)
        by_x = sine_y * (math.pi * math.cos(math.pi * x) * skew + sine_x * 2 * a * x)
        by_y = sine_x * (math.pi * math.cos(math.pi * y) * skew + sine_y * b)
        scale = 999 / (by_x**2 + by_y**2)
        return f"{1 + scale * by_y**2:.9g} {-scale * by_x * by_y:.9g} {1 + scale * by_x**2:.9g}\n"

    table = draw.folder / f"closed-lines-{draw.seed}.txt"
    table.write_text("".join(map(row, range(edge * edge))))
    # Rounding leaves a residual near 1e-8 at full size.
    keys = {"equation.diffusion.file": str(table), "solver.tolerance": 1e-6}
    return {"mesh.box.cells": [edge, edge], "mesh.box.max": [1, 1]} | keys | HEATED


@dataclass(frozen=True)
class Problem:
    title: str
    draw: Callable[[Draw], Case]
    # The least wanted ratio of hypre's time to each of ours: see SPANS in against_hypre.py.
    targets: dict[str, float]


MILD = {"solver": 2.5, "from_case": 1.5}
OBLIQUE = {"solver": 1.5}
UNSTRUCTURED = {"from_mesh": 1.5}
PROBLEMS = {
    "box-2d": Problem("2D box, mild tensor", lambda d: d.box(2, 1e6) | d.mild(2), MILD),
    "box-3d": Problem("3D box, mild tensor", lambda d: d.box(3, 1e6) | d.mild(3), MILD),
    "scalar-3d": Problem("3D box, scalar", lambda d: d.box(3, 1e6) | d.scalar(), MILD),
    "spe10": Problem("SPE10 model 2", spe10, MILD),
    "oblique-25": Problem("2D box, ratio 25", lambda d: d.box(2, 1e6) | d.oblique(2, 25), OBLIQUE),
    "oblique-1000": Problem(
        "2D box, ratio 1000", lambda d: d.box(2, 1e6) | d.oblique(2, 1000), OBLIQUE
    ),
    "triangles": Problem("Gmsh triangles", lambda d: d.gmsh(2, 4.5e5) | d.mild(2), UNSTRUCTURED),
    "tetrahedra": Problem("Gmsh tetrahedra", lambda d: d.gmsh(3, 2.9e5) | d.mild(3), UNSTRUCTURED),
    "voronoi-2d": Problem("2D Voronoi", lambda d: d.voronoi(2, 3e5, 2) | d.mild(2), UNSTRUCTURED),
    "voronoi-3d": Problem("3D Voronoi", lambda d: d.voronoi(3, 1e5, 0) | d.mild(3), UNSTRUCTURED),
    "box-5d": Problem("5D box, mild tensor", lambda d: d.box(5, 5e5) | d.mild(5), {}),
    "closed-lines": Problem("2D box, closed lines at 1000", closed_lines, {}),
}


def write_case(name: str, seed: int, size: float, folder: Path) -> Path:
    path = folder / f"{name}-{seed}.toml"
    path.write_text(toml_of(PROBLEMS[name].draw(Draw(name, seed, size, folder))))
    return path
