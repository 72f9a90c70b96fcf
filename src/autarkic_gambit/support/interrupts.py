"""Making sure that Ctrl-C ends a command's process promptly, whatever the process is doing."""

import atexit
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

INTERRUPTED = 130

_SECONDS_TO_NOTICE = 1.0
_SECONDS_TO_TIDY = 0.4
# A progress bar hides it.
_SHOW_CURSOR = "\x1b[?25h\n"


def watch_for_interrupts(farewell: Callable[[], None]) -> None:
    """End the process if Ctrl-C goes unnoticed, as it does during a long call into compiled code.

    Once one has been raised as `KeyboardInterrupt`, what follows is up to those who catch it.
    """
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return  # A job in the background ignores Ctrl-C.
    noticed = threading.Event()
    reader, writer = socket.socketpair()

    def notice(*_: object) -> NoReturn:
        noticed.set()
        raise KeyboardInterrupt

    def watch() -> None:
        with reader, writer:
            while reader.recv(1)[0] != signal.SIGINT:
                pass
            if not noticed.wait(_SECONDS_TO_NOTICE):
                if sys.stderr.isatty():
                    sys.stderr.write(_SHOW_CURSOR)
                farewell()
                os._exit(INTERRUPTED)
            # The sockets stay open, so that no file gets the number that signals are written to.
            while reader.recv(1):
                pass

    # Python writes each signal's number here at once, even while it cannot run its handler.
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, notice)
    threading.Thread(target=watch, daemon=True).start()


def leave_interrupted() -> NoReturn:
    """Exit without waiting for a solver's thread, or for millions of objects to be freed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Timer(_SECONDS_TO_TIDY, os._exit, [INTERRUPTED]).start()
    with suppress(OSError, ValueError):
        sys.stderr.flush()
        sys.stdout.flush()
    # Libraries remove their temporary files here.
    atexit._run_exitfuncs()
    os._exit(INTERRUPTED)
