"""The benchmarks run, at a small size. No time is judged."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import programs
import pytest

KERNELS = "a_kl gradient pattern_and_assembly reassembly fluxes spmv_float setup cycle solve"


def test_every_kernel_reports_its_rates():
    options = ["--size=0.002", "--benchmark_min_time=0.000001", "--benchmark_format=json"]
    options += ["--benchmark_filter=."]  # or BENCHMARK_FILTER in the environment would choose
    output = programs.output_of([programs.binary("bench_kernels"), *options], programs.pinned(1))
    runs = {run["name"].rsplit("/", 1)[0]: run for run in json.loads(output)["benchmarks"]}
    for problem in ("box-2d", "box-3d", "box-5d", "generated-reservoir", "voronoi-3d"):
        for kernel in KERNELS.split():
            run = runs[f"{problem}/{kernel}"]
            assert min(run["cells"], run["bytes"], run["of_triad"]) > 0


def test_the_race_with_hypre_gives_a_table_and_a_plot(tmp_path):
    if not (Path(os.environ["ANISOFLUX_BIN"]) / "bench_hypre").exists():
        pytest.skip("built without hypre")
    command = [sys.executable, str(programs.ROOT / "bench" / "against_hypre.py"), "spe10"]
    command += ["--size=0.002", "--repeats=1", "--cores=1", f"--cache={tmp_path}"]
    command += [f"--json={tmp_path / 'race.json'}", f"--plot={tmp_path / 'race.svg'}"]
    table = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    assert "Generated field, not SPE10" in table
    (result,) = json.loads((tmp_path / "race.json").read_text())
    for side in (result["ours"], result["hypre"]):
        assert side["iterations"] > 0
        assert side["residual"] <= 1.01e-8
    assert f"{result['ratio']:.2f}" in "".join(
        ElementTree.parse(tmp_path / "race.svg").getroot().itertext()
    )
