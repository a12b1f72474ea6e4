import threading
import time

import pytest
from PySide6.QtCore import Qt

from poblrm.errors import InputError
from poblrm.progress import Progress
from poblrm_gui.widgets.progress import ProgressStrip
from poblrm_gui.workers import Latest


@pytest.fixture
def workers(window):
    return window.workers


def outcome(qtbot, job):
    heard = {name: [] for name in ("progressed", "stepped", "succeeded", "refused", "cancelled")}
    for name, values in heard.items():
        getattr(job, name).connect(lambda value=None, values=values: values.append(value))
    with qtbot.waitSignal(job.ended):
        pass
    return {name: values for name, values in heard.items() if values}


def test_progress_is_thinned_and_other_events_are_not(workers, qtbot):
    def work():
        for done in range(1, 501):
            yield Progress(done, 500)
            yield {done: (done,)}
        return Progress(1, 2)

    heard = outcome(qtbot, workers.start(work))
    assert heard["stepped"] == [{done: (done,)} for done in range(1, 501)]
    assert len(heard["progressed"]) < 100
    assert heard["progressed"][-1].done == 500
    assert heard["succeeded"][0].total == 2


def test_bad_input_is_refused(workers, qtbot):
    error = InputError("no scenarios")

    def work():
        raise error

    assert outcome(qtbot, workers.start(work)) == {"refused": [error]}


def test_any_other_error_reaches_the_hook(workers, qtbot):
    with qtbot.captureExceptions() as raised:
        assert outcome(qtbot, workers.start(lambda: 1 / 0)) == {}
    assert [kind for kind, *_ in raised] == [ZeroDivisionError]


def test_the_strip_shows_time_left_and_cancels_on_the_worker_thread(workers, qtbot, shown):
    closed_on = []

    def work():
        try:
            for done in range(10_000):
                time.sleep(0.01)
                yield Progress(done, 10_000)
        finally:
            closed_on.append(threading.get_ident())

    strip, job = shown(ProgressStrip()), workers.start(work)
    strip.follow(job, "Simulating")
    qtbot.waitUntil(lambda: strip.time_left.text().endswith("left"))
    qtbot.mouseClick(strip.cancel_button, Qt.MouseButton.LeftButton)
    assert set(outcome(qtbot, job)) - {"progressed"} == {"cancelled"}
    assert len({*closed_on, threading.get_ident()}) == 2
    assert strip.isHidden()


def test_opening_a_project_does_not_wait_for_a_job_that_cannot_stop(workers, window, qtbot):
    go_on = threading.Event()
    job = workers.start(lambda: go_on.wait(30))
    assert window.files.new()
    assert job.isRunning()
    go_on.set()
    assert outcome(qtbot, job) == {}


def test_the_newest_request_wins(workers, window, qtbot):
    runner, ran, results = Latest(workers, window), [], []
    runner.succeeded.connect(results.append)
    for number in range(5):
        runner.request(lambda number=number: ran.append(number) or number)
    qtbot.waitUntil(lambda: runner._job is None)
    assert (ran, results) == ([0, 4], [4])
