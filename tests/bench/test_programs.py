"""The benchmarks run, at a small size. No time is judged."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import against_hypre
import cases
import hypre_settings
import programs
import pytest

KERNELS = (
    "a_kl gradient pattern_and_assembly reassembly fluxes spmv_float setup update cycle solve"
    " links rhs galerkin galerkin_kokkos_kernels cg cg_kokkos_kernels"
)


def test_every_kernel_reports_its_rates():
    options = ["--size=0.002", "--benchmark_min_time=0.000001", "--benchmark_format=json"]
    options += ["--benchmark_filter=."]  # or BENCHMARK_FILTER in the environment would choose
    output = programs.output_of([programs.binary("bench_kernels"), *options], programs.pinned(1))
    runs = {run["name"].rsplit("/", 1)[0]: run for run in json.loads(output)["benchmarks"]}
    for problem in ("box-2d", "box-3d", "box-5d", "generated-reservoir", "voronoi-3d"):
        for kernel in KERNELS.split():
            run = runs[f"{problem}/{kernel}"]
            assert min(run["cells"], run["bytes"], run["of_triad"]) > 0


def race(folder, *words):
    if not (Path(os.environ["ANISOFLUX_BIN"]) / "bench_hypre").exists():
        pytest.skip("built without hypre")
    command = [sys.executable, str(programs.ROOT / "bench" / "against_hypre.py"), *words]
    command += ["--size=0.002", "--repeats=1", f"--cores={min(2, programs.core_count())}"]
    command += [f"--cache={folder}", f"--json={folder / 'race.json'}"]
    table = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return table, json.loads((folder / "race.json").read_text())


def test_the_race_with_hypre_gives_the_worst_seed_in_a_table_and_a_plot(tmp_path):
    plot = tmp_path / "race.svg"
    table, (result,) = race(tmp_path, "spe10", "voronoi-2d", f"--plot={plot}", "--seeds", "1", "2")
    assert "spe10 is SKIPPED" in table
    first, second = result["races"]
    assert first["ours"][0]["cells"] != second["ours"][0]["cells"]
    worst = min(first["ratios"]["from_mesh"], second["ratios"]["from_mesh"])
    assert f"**{worst:.2f}**" in table
    assert f"{worst:.2f}" in "".join(ElementTree.parse(plot).getroot().itertext())


@pytest.mark.parametrize(
    ("name", "points"), [("box-2d", 9), ("box-3d", 19), ("scalar-3d", 7), ("box-5d", 0)]
)
def test_hypre_finds_the_programs_answer(name, points, tmp_path):
    if not (Path(os.environ["ANISOFLUX_BIN"]) / "bench_hypre").exists():
        pytest.skip("built without hypre")
    case = cases.write_case(name, 1, 0.002, tmp_path)
    system = programs.bench_solve(1, "export", case, tmp_path / "system")
    assert system["stencil_points"] == points
    ours = programs.solve_case(1, case)
    firsts = {words.split()[0]: words for words in reversed(hypre_settings.settings_for(system))}
    assert ("PFMG" in firsts, "SMG" in firsts) == (points > 0, points == 9)
    for setting in firsts.values():
        cores = min(2, programs.core_count())
        hypre = hypre_settings.time_hypre(tmp_path / "system", setting, cores)
        against_hypre.check_agreement(ours, hypre, 1e-8)
    with pytest.raises(SystemExit, match="max of u"):
        against_hypre.check_agreement(ours | {"max": 1.001 * ours["max"]}, hypre, 1e-8)
    if points == 9:
        assert not hypre_settings.time_hypre(tmp_path / "system", setting, 1, limit=0)["converged"]


def test_scaling_gives_the_memory_of_the_whole_process():
    command = [sys.executable, str(programs.ROOT / "bench" / "scaling.py"), "--repeats=1"]
    command += ["--sizes", "0.001", "0.008", "--tensor-sizes", "0.001"]
    table = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]
    assert [row[1] for row in rows] == ["10³"] * 4 + ["20³"]
    assert float(rows[-2][-1]) > float(rows[-1][-1]) > 8
