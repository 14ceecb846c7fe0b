"""A solver that hangs in C while it holds the GIL, as a stuck Ipopt would."""

import ctypes


def check():
    pass


def solve(problem, start):
    ctypes.PyDLL(None).sleep(600)
