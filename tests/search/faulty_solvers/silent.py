"""A solver whose licence server never answers."""

import time


def check():
    time.sleep(600)
