"""The comparison of timings, on made-up ones."""

import json

import compare
import pytest

STEADY = [10.0, 10.1, 9.9, 10.05, 9.95]


def write_runs(path, times, name="spmv", unit="ms"):
    runs = [{"name": name, "run_type": "iteration", "real_time": time} for time in times]
    runs.append({"name": f"{name}_stddev", "run_type": "aggregate", "real_time": 0})
    path.write_text(json.dumps({"benchmarks": [run | {"time_unit": unit} for run in runs]}))
    return str(path)


@pytest.mark.parametrize(
    ("times", "unit", "status"),
    [
        (STEADY, "ms", 0),
        ([1.03 * time for time in STEADY], "ms", 0),
        ([0.5 * time for time in STEADY], "ms", 0),
        ([1000 * time for time in STEADY], "us", 0),
        ([8.0, 14.0, 11.2, 9.5, 13.0], "ms", 0),
        ([1.12 * time for time in STEADY], "ms", 1),
        ([12.0, 12.1, 11.9, 12.0, 90.0], "ms", 1),
    ],
)
def test_only_a_slow_down_beyond_the_noise_fails(tmp_path, times, unit, status):
    before = write_runs(tmp_path / "before.json", STEADY)
    assert compare.main([before, write_runs(tmp_path / "after.json", times, unit=unit)]) == status


def test_sides_that_cannot_be_compared_are_refused(tmp_path, capsys):
    before = write_runs(tmp_path / "before.json", STEADY)
    assert compare.main([before, write_runs(tmp_path / "other.json", STEADY, "cycle")]) == 2
    assert "lacks spmv" in capsys.readouterr().err
    assert compare.main([write_runs(tmp_path / "empty.json", []), before]) == 2
    assert compare.main([before, str(tmp_path / "missing.json")]) == 2
    assert compare.main(["no-such-commit", "HEAD"]) == 2
    assert "no-such-commit is neither" in capsys.readouterr().err
