"""Callbacks, limits and Ctrl-C, on a problem that does not end."""

import os
import re
import signal
import threading
from pathlib import Path

import numpy as np
import pytest

from qapbnb import QapWarning, quadratic_assignment

A, B = np.random.default_rng(0).integers(0, 100, (2, 30, 30))


def stop(progress):
    raise StopIteration


@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_the_callback_runs_on_the_calling_thread_and_can_stop_the_search(method):
    seen = []

    def callback(progress):
        seen.append((threading.current_thread(), progress.fun))
        if len(seen) == 3:
            raise StopIteration

    result = quadratic_assignment(A, B, method, {"callback": callback, "time_limit": 600})
    assert [thread for thread, _ in seen] == 3 * [threading.current_thread()]
    assert result.seconds < 600
    assert result.fun == np.sum(A * B[np.ix_(result.col_ind, result.col_ind)]) <= seen[-1][1]


def test_a_limit_gives_an_assignment_and_a_bound():
    result = quadratic_assignment(A, B, options={"time_limit": 0.2})
    assert result.status == "time_limit"
    assert 0 <= result.bound < result.fun


def test_ctrl_c_raises_and_leaves_no_process():
    # A test run in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sender = threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT))

    def send_once(progress):
        if sender.ident is None:
            sender.start()

    with pytest.raises(KeyboardInterrupt):
        quadratic_assignment(A, B, options={"callback": send_once, "time_limit": 60})
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


def test_a_note_becomes_a_warning_at_the_callers_line(tmp_path):
    options = {"checkpoint": tmp_path / "saved", "callback": stop}
    assert quadratic_assignment(A, B, options=options).status == "interrupted"
    with pytest.warns(QapWarning, match=re.escape('options["restart"]')) as notes:
        quadratic_assignment(A, B, options=options)
    assert notes[0].filename == __file__


def test_the_manuals_examples_print_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", page, re.DOTALL)
    assert len(examples) == 2
    for code, printed in examples:
        exec(code, {})
        assert capsys.readouterr().out == printed
