"""Running a search so that a deadline, Ctrl-C or SIGTERM can stop it, even in compiled code."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from moevrp.algorithms.protocol import Outcome, Run

POLL = 0.02  # seconds between looks at the clock


@contextmanager
def deferred_signals(notice: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Answer the first SIGINT or SIGTERM by calling `notice`. A second one acts as usual."""
    numbers = (signal.SIGINT, signal.SIGTERM)
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = {number: signal.getsignal(number) or signal.SIG_DFL for number in numbers}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def handle(*_: Any) -> None:
        restore()
        notice()

    for number in numbers:
        signal.signal(number, handle)
    try:
        yield
    finally:
        restore()


def supervise(search: Callable[[], Outcome], run: Run) -> Outcome:
    """Search in a thread of its own, since Python only handles signals while this one is free."""
    future: Future[Outcome] = Future()

    def work() -> None:
        try:
            future.set_result(search())
        except BaseException as error:
            future.set_exception(error)

    try:
        threading.Thread(target=work, daemon=True).start()
        while not wait([future], POLL).done:
            if run.budget.time and run.seconds >= run.budget.time:
                run.halt[0] = 1
        return future.result()
    finally:
        run.halt[0] = 1
