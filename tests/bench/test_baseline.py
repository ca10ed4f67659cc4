"""The noise-free regression check, and proof that it can fail."""

import copy
import json

import baseline
import pytest


@pytest.fixture(scope="module")
def counts():
    counted = baseline.count_all()
    if not all(run["on_host"] for run in counted.values()):
        pytest.skip("the baseline is that of a CPU build")
    return counted


def test_nothing_has_regressed(counts):
    assert baseline.regressions(baseline.read(baseline.FILE), counts) == []


@pytest.mark.parametrize("key", baseline.ALLOWED)
def test_a_better_baseline_fails_the_check(counts, key, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(baseline, "count_all", lambda: counts)
    file = tmp_path / "baseline.json"
    assert baseline.main(["--file", str(file), "--write"]) == 0
    assert baseline.main(["--file", str(file)]) == 0

    better = copy.deepcopy(counts)
    better["box-3d"][key] *= 0.8
    baseline.write(file, better)
    assert baseline.main(["--file", str(file)]) == 1
    assert f"box-3d: {key} rose" in capsys.readouterr().out


def test_a_dropped_problem_fails_the_check(counts):
    fewer = {name: run for name, run in counts.items() if name != "rotated"}
    assert baseline.regressions(counts, fewer) == ["rotated is on one side only"]


def test_another_format_is_refused(tmp_path):
    file = tmp_path / "baseline.json"
    file.write_text(json.dumps({"format": baseline.FORMAT + 1, "problems": {}}))
    with pytest.raises(SystemExit, match="has format"):
        baseline.read(file)
