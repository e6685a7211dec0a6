"""The progress bar."""

import io
import re
import sys
import threading

import pytest
from scale_tools import LARGE, call, fail, tasks_of, wait_for

from mv_backend.workers import Task, Workers, progress


class Screen(io.StringIO):
    def __init__(self, terminal):
        super().__init__()
        self.terminal = terminal

    def isatty(self):
        return self.terminal

    def percentages(self):
        return [int(number) for number in re.findall(r"(\d+)%", self.getvalue())]


@pytest.fixture
def screen_of(monkeypatch):
    def install(terminal):
        monkeypatch.setattr(sys, "stderr", Screen(terminal))
        return sys.stderr

    monkeypatch.setattr(progress, "_SECONDS_PER_TICK", 0.02)
    return install


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_the_bar_moves_by_work_and_is_redrawn_during_a_task(screen_of, n_jobs):
    screen = screen_of(terminal=False)
    tasks = [
        Task("patch 0", 3 * LARGE, lambda: (int,)),
        Task("patch 1", LARGE, lambda: (wait_for, lambda: screen.percentages().count(75) >= 3)),
    ]
    with Workers(n_jobs, True, 4 * LARGE) as workers:
        workers.run(call, tasks)
    assert sorted(set(screen.percentages())) == [0, 75, 100]
    assert "mv_backend progress" not in [thread.name for thread in threading.enumerate()]


def test_a_failed_job_does_not_fill_the_bar(screen_of):
    screen = screen_of(terminal=False)
    with pytest.raises(ValueError), Workers(1, True, 2 * LARGE) as workers:
        workers.run(call, tasks_of([(int,), (fail, ValueError())]))
    assert screen.percentages()[-1] == 50


@pytest.mark.parametrize(
    "setting, terminal, is_long, shown",
    [("auto", True, True, True), ("auto", True, False, False), ("auto", False, True, False)]
    + [(False, True, True, False)],
)
def test_auto_is_for_long_work_in_a_terminal(screen_of, monkeypatch, setting, terminal, is_long, shown):
    screen = screen_of(terminal)
    monkeypatch.setattr(progress, "_SECONDS_TO_SHOW", 0.05 if is_long else 60)
    with Workers(1, setting, LARGE) as workers:
        workers.run(threading.Event().wait, tasks_of([(0.5,)]))
    assert bool(screen.getvalue()) == shown


def test_bad_setting():
    with pytest.raises(ValueError, match="progress must be 'auto', True or False, not 'yes'"):
        Workers(1, "yes", 1.0)
