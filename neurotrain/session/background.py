"""Work whose outcome, or error, is picked up later."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

_T = TypeVar("_T")


def settle(future: Future[_T], work: Callable[[], _T]) -> Future[_T]:
    """Do the work now, and leave its result or error in the future."""
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)
    return future


def in_background(work: Callable[[], _T]) -> Future[_T]:
    """Do the work on a thread that does not keep the program from exiting."""
    future: Future[_T] = Future()
    threading.Thread(target=settle, args=(future, work), name="background", daemon=True).start()
    return future
