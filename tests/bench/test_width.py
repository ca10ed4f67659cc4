"""The rules of `scripts/bench width`, on made-up launches. Its lane plants real ones."""

import json

import baseline
import pytest
import width


def launch(label, threads, steps, span=10, phase="setup"):
    sizes = {"items": threads, "width": threads, "count": 1, "steps": steps, "span": span}
    return {"phase": phase, "label": width.OURS + label} | sizes


def run(cells, *more):
    cycle = [
        launch(label, rows, 100 * rows, phase="solve")
        for label in ("smooth", "residual")
        for rows in (cells, cells // 27, 1)
    ]
    return {"cells": cells, "other_items": [], "waits": {"solve": 50}, "launches": [*cycle, *more]}


@pytest.mark.parametrize(
    ("threads", "steps", "fails"),
    [
        (250_000, 10**8, False),
        (249_000, 10**8, True),
        (10**6 // 27, 10**8, False),
        (10**6 // 512, 10**8, True),
        (1, 3 * 10**6, True),
        (1, 10**6, False),
    ],
)
def test_a_heavy_kernel_must_be_wide_for_its_level(threads, steps, fails):
    assert bool(width.faults([run(10**6, launch("kernel", threads, steps))])) == fails


@pytest.mark.parametrize(
    ("spans", "fails"), [((25, 50, 100), True), ((14, 17, 20), False), ((90, 20, 80), False)]
)
def test_an_item_must_not_grow(spans, fails):
    runs = [run(8**k * 15625, launch("kernel", 1, 100, span)) for k, span in enumerate(spans)]
    assert bool(width.faults(runs)) == fails


def test_more_waits_fail_the_baseline(tmp_path, monkeypatch, capsys):
    file = tmp_path / "baseline.json"
    file.write_text(json.dumps({"format": 1, "problems": {"box-2d": {"iterations": 16}}}))
    monkeypatch.setattr(width, "record", lambda name, size: run(15625))
    assert width.main(["--file", str(file), "--write"]) == 0
    assert width.main(["--file", str(file), "--counts-only"]) == 0
    assert baseline.read(file) == {"box-2d": {"iterations": 16}}

    monkeypatch.setattr(width, "record", lambda name, size: run(15625) | {"waits": {"solve": 60}})
    assert width.main(["--file", str(file), "--counts-only"]) == 1
    assert "box: host_waits rose from 50 to 60" in capsys.readouterr().out
