"""Runs that a virtual machine's host disturbed are repeated, whatever their times."""

from stolen_time import undisturbed


def measure(losses):
    """Each run loses the next of these seconds. Returns the number of the run that is kept."""
    runs: list[float] = []

    def run():
        runs.append(losses[len(runs)])
        return {"number": len(runs)}

    return undisturbed(run, lambda: sum(runs))["number"]


def test_the_first_quiet_run_is_kept(capsys):
    assert measure([0]) == 1
    assert measure([100, 0]) == 2
    assert not capsys.readouterr().err


def test_without_a_quiet_run_the_least_disturbed_is_kept_with_a_warning(capsys):
    assert measure([1e6, 100, 1e4]) == 2
    assert "warning: the host took" in capsys.readouterr().err
