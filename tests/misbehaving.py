"""Tasks that act as a bad solver would. The solver process imports them from here."""

import os
import signal
import time

from mcnd import SolverError


def hang(job, listener):
    listener.statistics({"pid": os.getpid()})
    listener.bound(50.0, "mip")
    time.sleep(600)


def crash(job, listener):
    listener.bound(50.0, "mip")
    os.kill(os.getpid(), signal.SIGKILL)


def fail(job, listener):
    raise MemoryError("too big")


def read_input(job, listener):
    listener.statistics({"input": os.read(0, 1).decode()})


def refuse(job, listener):
    raise SolverError("no licence")
