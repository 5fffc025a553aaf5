"""Calls that may never return, made where they can be waited on with a limit."""

import threading
from asyncio import CancelledError
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

Answer = TypeVar("Answer")


def in_background(call: Callable[..., Answer], *arguments: object) -> Future[Answer]:
    """Make the call on a thread of its own, because one of a pool would keep the program from ending."""
    answer: Future[Answer] = Future()

    def make() -> None:
        try:
            answer.set_result(call(*arguments))
        except (Exception, CancelledError) as error:
            answer.set_exception(error)

    threading.Thread(target=make, daemon=True).start()
    return answer
