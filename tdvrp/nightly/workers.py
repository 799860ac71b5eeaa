"""Names this process in `runs`, and tells whether another on the same machine has died."""

import os
import socket
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil


@cache
def _machine() -> str:
    """Containers and cloned machines can share a host name, but not a boot and a set of process ids."""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()[:8]
        return f"{socket.gethostname()}/{boot}-{os.stat('/proc/self/ns/pid').st_ino}"
    return socket.gethostname()


def this_worker() -> str:
    return f"{_machine()}:{os.getpid()}"


def is_known_dead(worker: str | None) -> bool:
    """Spares the wait for a lease to lapse. Of another machine's processes nothing is known."""
    machine, _, pid = (worker or "").rpartition(":")
    if machine != _machine() or not pid.isdigit():
        return False
    if not psutil.pid_exists(int(pid)):
        return True
    with suppress(psutil.Error):
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    return False
