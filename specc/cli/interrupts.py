"""Making sure that Ctrl-C ends a command as an interrupt, wherever it falls."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def interrupts_kept() -> Iterator[None]:
    """An import may turn `KeyboardInterrupt` into another error, as NumPy's does, and a
    finalizer prints it and goes on. Either way, it is raised again on leaving."""
    interrupted, hook = False, sys.unraisablehook

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        sys.unraisablehook = lambda _: None
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # Only the main thread has signals.
            signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is interrupt:
            with suppress(ValueError):
                signal.signal(signal.SIGINT, signal.default_int_handler)
        if interrupted:
            sys.unraisablehook = hook
            raise KeyboardInterrupt
