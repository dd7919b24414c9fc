"""The command as a process, which Ctrl-C ends within a second at any stage."""

import contextlib
import os
import signal
import socket
import sys
import threading
import time

_INTERRUPTED = 130
_GRACE_SECONDS = 0.6  # to end child processes and to remove drafts


class _CtrlC:
    """Raises KeyboardInterrupt once, and ends the process if that is not enough.

    A library may be deaf for a while, swallow the exception, or turn it into another.
    """

    def __init__(self) -> None:
        self.pressed = self.working = False
        self._announcing = threading.Lock()
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a background job
            self._heard, self._told = socket.socketpair()
            self._told.setblocking(False)
            signal.set_wakeup_fd(self._told.fileno(), warn_on_full_buffer=False)
            signal.signal(signal.SIGINT, self._handle)
            threading.Thread(target=self._watch, daemon=True).start()

    def _handle(self, *_: object) -> None:
        self._announce()
        if self.working:
            self.working = False
            raise KeyboardInterrupt

    def _watch(self) -> None:
        while signal.SIGINT not in self._heard.recv(64):
            pass
        self._announce()
        time.sleep(_GRACE_SECONDS)
        os._exit(_INTERRUPTED)

    def _announce(self) -> None:
        """Say it once, and silence what libraries have to say about being interrupted."""
        self.pressed = True
        if self._announcing.acquire(blocking=False):
            with contextlib.suppress(OSError):
                terminal = os.dup(2)
                os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
                os.write(terminal, b"\r\x1b[K" * os.isatty(terminal) + b"overhaul: interrupted\n")


def main() -> int:
    ctrl_c, status = _CtrlC(), _INTERRUPTED
    try:
        ctrl_c.working = True
        if not ctrl_c.pressed:
            from overhaul import cli

            status = cli.main()
        ctrl_c.working = False
    except BaseException:
        ctrl_c.working = False
        if not ctrl_c.pressed:
            raise
    return _INTERRUPTED if ctrl_c.pressed else status


if __name__ == "__main__":
    sys.exit(main())
