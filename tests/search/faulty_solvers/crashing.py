"""A solver that takes its process down."""

import os
import signal


def check():
    pass


def solve(problem, start):
    os.kill(os.getpid(), signal.SIGKILL)
