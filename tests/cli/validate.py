"""Runs the FVCA benchmarks and the cases of Eymard, Gallouët and Herbin; prints Markdown tables."""

import argparse
import math
import os
import statistics
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import battery
import problems
from program import Case, Program, Report

TRIANGLES = [f"mesh1_{level}" for level in range(1, 6)]
SQUARES = [f"{n}x{n}" for n in (10, 20, 40, 80)]
ORTHOGONAL = ("egh-normal", "egh", "hybrid")
SIDES = ("xmin", "xmax", "ymin", "ymax")
BATTERY_CELLS = {
    "squares": 100**2,
    "triangles": 10_000,
    "voronoi": 10_000,
    "cubes": 32**3,
    "tetrahedra": 20_000,
}

# A test, its problem, a family of meshes from coarse to fine, and the schemes that it admits.
Series = tuple[str, Case, list[str], Sequence[str]]
FVCA: list[Series] = [
    ("5: 1.1", problems.FVCA5_1_1, TRIANGLES, ORTHOGONAL),
    ("5: 1.1", problems.FVCA5_1_1, ["mesh4_1", "mesh4_2"], ["hybrid"]),
    ("5: 1.2", problems.FVCA5_1_2, TRIANGLES, ORTHOGONAL),
    ("5: 1.2", problems.FVCA5_1_2, [f"mesh3_{level}" for level in range(1, 5)], ["hybrid"]),
    ("5: 2, δ = 1e5", problems.fvca5_2(1e5), TRIANGLES, ("auto", *ORTHOGONAL)),
    ("5: 2, δ = 1e6", problems.fvca5_2(1e6), TRIANGLES, ("auto", *ORTHOGONAL)),
    ("5: 3", problems.FVCA5_3, ["16x16", "64x64"], ORTHOGONAL),
    ("5: 4", problems.FVCA5_4, ["mesh5"], ["hybrid"]),
    ("5: 4", problems.FVCA5_4, ["20x20", "320x320"], ORTHOGONAL),
    ("5: 5", problems.FVCA5_5, SQUARES, ORTHOGONAL),
    ("5: 5", problems.FVCA5_5, TRIANGLES, ORTHOGONAL),
    ("5: 6", problems.FVCA5_6, ["mesh6"], ["hybrid"]),
    ("5: 7", problems.FVCA5_7, ["mesh6"], ["hybrid"]),
    ("6: 1", problems.FVCA6_1, ["tet.1", "tet.3"], ["hybrid"]),
    ("6: 1", problems.FVCA6_1, ["vmesh_3", "vmesh_5"], ["hybrid"]),
    ("6: 1", problems.FVCA6_1, ["dkershaw08", "dkershaw16"], ["hybrid"]),
    ("6: 1", problems.FVCA6_1, ["checkerboard_2x2x2_new"], ["hybrid"]),
    ("6: 3", problems.FVCA6_3, ["RandMesh4"], ["hybrid"]),
]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()


def order(reports: Sequence[Report], norm: str) -> str:
    """The least-squares slope of the logarithms of error and mesh size."""
    if len(reports) < 2:
        return ""
    sizes = [math.log(r["volume"] / r["cells"]) / r["dimension"] for r in reports]
    errors = [math.log(r["error"][norm]) for r in reports]
    return f"{statistics.linear_regression(sizes, errors).slope:.2f}"


class Validation:
    def __init__(self, program: Program, data: Path) -> None:
        self.program = program
        self.data = data

    def solve(self, problem: Case, mesh: str, scheme: str, *more: str) -> Report:
        case = problems.on_mesh(problem, problems.named_mesh(mesh, self.data), scheme, 1e-9)
        return self.program.solve(case, *more)

    def fvca(self, every_mesh: bool) -> None:
        errors, fluxes = [], []
        for test, problem, meshes, schemes in FVCA:
            for scheme in schemes:
                reports = [self.solve(problem, mesh, scheme) for mesh in meshes]
                for i in range(0 if every_mesh else len(meshes) - 1, len(meshes)):
                    report, last_two = reports[i], reports[max(i - 1, 0) : i + 1]
                    start = [f"FVCA{test}", meshes[i], str(report["cells"]), scheme]
                    extremes = [f"{report[key]:.4g}" for key in ("min", "max")]
                    if "error" in report:
                        norms = [
                            text
                            for norm, error in report["error"].items()
                            for text in (f"{error:.3e}", order(last_two, norm))
                        ]
                        errors.append(start + norms + extremes)
                    if report["dimension"] == 2 and (every_mesh or "error" not in report):
                        outflow = [f"{report['boundary_flux'][side]:.5g}" for side in SIDES]
                        fluxes.append(start + outflow + extremes)
        names = ["test", "mesh", "cells", "scheme"]
        norms = ["error of u", "order", "error of ∇u", "order"]
        print_table("Errors", [*names, *norms, "min", "max"], errors)
        print_table("Outflow", [*names, *SIDES, "min", "max"], fluxes)

    def paper(self) -> None:
        # The paper's meshes have 100 to 6400 squares, and 700 to 17500 triangles.
        series = [
            ("1", problems.FVCA5_1_1, "squares", SQUARES, "2.00", "1.00"),
            ("1", problems.FVCA5_1_1, "triangles", TRIANGLES[2:], "2.0", "1.0"),
            ("2", problems.ROTATING, "squares", SQUARES, "2.2", "1.4"),
            ("2", problems.ROTATING, "triangles", TRIANGLES[2:], "2.0", "1.3"),
        ]
        rows = []
        for case, problem, cells, meshes, paper_u, paper_gradient in series:
            runs = [[self.solve(problem, mesh, s) for mesh in meshes] for s in ORTHOGONAL[1::-1]]
            of_u = [order(reports, "l2") for reports in runs]
            of_gradient = [order(reports, "gradient_l2") for reports in runs]
            rows.append([case, cells, paper_u, *of_u, paper_gradient, *of_gradient])
        columns = [f"{q}, {by}" for q in ("u", "∇u") for by in ("paper", "egh", "egh-normal")]
        print_table("Orders of convergence", ["case", "cells", *columns], rows)

    def alpha(self) -> None:
        values = (0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 8)
        rows = []
        for mesh in ("20x20", "80x80", "mesh1_3", "mesh1_5"):
            reports = [
                self.solve(problems.FVCA5_1_1, mesh, "egh", "--set", f"scheme.alpha={alpha}")
                for alpha in values
            ]
            for quantity, norm in (("u", "l2"), ("∇u", "gradient_l2")):
                errors = [report["error"][norm] for report in reports]
                cells = [f"**{e:.2e}**" if e == min(errors) else f"{e:.2e}" for e in errors]
                rows.append([mesh, quantity, *cells])
        print_table("Errors by α", ["mesh", "error of", *map(str, values)], rows)


def strong_anisotropy(program: Program, kinds: Sequence[str]) -> None:
    """With defaults only. Each entry has the error, the scheme and the whole run's seconds."""

    def entry(case: Case) -> str:
        report = program.solve(case)
        warned = ", warned" if report["warnings"] else ""
        seconds = report["seconds"]["total"]
        return f"{report['error']['l2']:.0e} {report['scheme']} {seconds:.1f} s{warned}"

    for names in (battery.PLANE, battery.SPACE):
        meshes = {
            kind: battery.mesh(kind, BATTERY_CELLS[kind], program.folder)
            for kind in kinds
            if battery.KINDS[kind] == names
        }
        rows = (
            [
                kind,
                f"{ratio:g}",
                *(entry(battery.PROBLEMS[name].case(ratio) | {"mesh": mesh}) for name in names),
            ]
            for kind, mesh in meshes.items()
            for ratio in (30, 1e3, 1e5)
        )
        if meshes:
            print_table("Strong anisotropy", ["mesh", "ratio", *names], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/validate", description=__doc__)
    parser.add_argument(
        "data",
        nargs="?",
        type=Path,
        default=os.environ.get("ANISOFLUX_DATA"),
        help="the folder that holds fvca5/ and fvca6/ (default: $ANISOFLUX_DATA)",
    )
    parser.add_argument("--finest", action="store_true", help="list only each family's last mesh")
    parser.add_argument(
        "--battery",
        nargs="*",
        choices=BATTERY_CELLS,
        metavar="MESH",
        help="print only the table of strong anisotropy, for all of its meshes or those named",
    )
    arguments = parser.parse_args()
    has_data = arguments.data is not None and (arguments.data / "fvca5").is_dir()
    if arguments.data is not None and not has_data:
        parser.error("name the folder that holds fvca5/ and fvca6/; see docs/validation.md")
    with tempfile.TemporaryDirectory() as folder:
        program = Program(Path(folder))
        strong_anisotropy(program, arguments.battery or list(BATTERY_CELLS))
        if arguments.battery is not None:
            return
        if not has_data:
            print("The other tables need the folder that holds fvca5/ and fvca6/.")
            return
        validation = Validation(program, arguments.data.resolve())
        validation.fvca(every_mesh=not arguments.finest)
        validation.paper()
        validation.alpha()


if __name__ == "__main__":
    main()
