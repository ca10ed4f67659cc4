"""Runs hypre on an exported system, and finds which of its settings are worth timing."""

import math
import sys
from pathlib import Path

from programs import Figures, binary, figures_of
from stolen_time import undisturbed

# A setting is the words that bench_hypre takes. All else is hypre's default.
BOOMERAMG = [
    f"BoomerAMG strength={strength} aggressive={levels}"
    for levels in (1, 0)
    for strength in (0.5, 0.25)
]
PFMG = [f"PFMG relax=1 rap=0 skip={skip} sweeps={sweeps}" for sweeps in (1, 2) for skip in (1, 0)]
# At strong oblique anisotropy, hypre's own Jacobi weights can make the cycle indefinite.
DAMPED_PFMG = [f"PFMG relax=1 rap=0 skip={skip} sweeps=1 weight=0.5" for skip in (0, 1)]
# In 3D its smoother solves whole planes, which is far too slow.
SMG_IN_2D = ["SMG sweeps=1"]
# Red-black relaxation and the non-Galerkin coarse operators know only stencils of 5 or 7 points.
PFMG_ON_STARS = [
    f"PFMG relax={relax} rap=1 skip={skip} sweeps={sweeps}"
    for relax, sweeps in ((2, 1), (2, 2), (1, 1))
    for skip in (1, 0)
]
# A setting that takes this many times as long as its method's best is cut off.
MARGIN = 1.25

# One machine: shared memory and loopback only.
OPEN_MPI = {
    "OMP_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_hwloc_base_binding_policy": "core",
}


def settings_for(system: Figures) -> list[str]:
    """BoomerAMG is never far off, so it comes first and sets the others' time limit."""
    points = system["stencil_points"]
    settings = BOOMERAMG + (PFMG_ON_STARS if points in (5, 7) else [])
    settings += PFMG + DAMPED_PFMG if points else []
    return settings + (SMG_IN_2D if points in (5, 9) else [])


def seconds(run: Figures) -> float:
    """Infinite for a run that was cut off, or did not converge."""
    return float(run["setup"] + run["solve"]) if run["converged"] else math.inf


def method(run: Figures) -> str:
    return str(run["setting"].split()[0])


def time_hypre(system: Path, setting: str, cores: int, limit: float = math.inf) -> Figures:
    command = ["mpirun", "-n", str(cores), binary("bench_hypre"), str(system), str(limit)]
    run = undisturbed(lambda: figures_of(command + setting.split(), OPEN_MPI))
    return run | {"setting": setting}


def try_settings(system: Path, settings: list[str], cores: int) -> list[Figures]:
    """One run of each setting, the fastest first."""
    runs: list[Figures] = []
    for setting in settings:
        alike = [seconds(run) for run in runs if setting.startswith(method(run))]
        best = min(map(seconds, runs), default=math.inf)
        # Until a method has finished once, the others set its limit.
        limit = MARGIN * min(filter(math.isfinite, alike), default=best)
        runs.append(time_hypre(system, setting, cores, limit))
    if not any(run["converged"] for run in runs):
        sys.exit("hypre missed the tolerance with every setting")
    return sorted(runs, key=lambda run: (seconds(run), -run["iterations"]))


def best_by_method(runs: list[Figures]) -> dict[str, Figures]:
    """Of runs that are sorted, the fastest first."""
    return {method(run): run for run in reversed(runs)}


def shortlist(runs: list[Figures]) -> list[str]:
    """The settings that might win on a like problem: the close ones, and each method's best."""
    close = [run for run in runs[:3] if seconds(run) <= MARGIN * seconds(runs[0])]
    return [run["setting"] for run in runs if run in close or run in best_by_method(runs).values()]
