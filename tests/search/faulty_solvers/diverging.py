"""A solver that chatters on standard output and returns nonsense."""

import numpy as np


def check():
    pass


def solve(problem, start):
    print("iteration 1", flush=True)
    return np.full_like(start, np.nan)
