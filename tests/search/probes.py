"""Tasks that tell where they ran, or misbehave. Workers must be able to import them."""

import dataclasses
import os
import signal
import time
from pathlib import Path

from transitopt.search.method import DivisibleTask


class Describe:
    def run(self, problem, time_is_up):
        time.sleep(0.05)  # so that one worker does not take all
        return os.getpid(), problem.threads, problem.path


@dataclasses.dataclass
class Die:
    """Kills its worker `times` times, and then succeeds."""

    folder: Path
    times: int

    def run(self, problem, time_is_up):
        deaths = len(list(self.folder.glob("death-*")))
        if deaths < self.times:
            (self.folder / f"death-{deaths}").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return deaths


@dataclasses.dataclass
class Endless:
    started: Path

    def run(self, problem, time_is_up):
        self.started.touch()
        while not time_is_up():
            time.sleep(0.01)
        return "best so far"


@dataclasses.dataclass
class Meet:
    """Ends only once `count` of its kind have begun."""

    folder: Path
    name: str
    count: int

    def run(self, problem, time_is_up):
        (self.folder / f"met-{self.name}").touch()
        for _ in range(6000):
            if len(list(self.folder.glob("met-*"))) == self.count:
                return self.name
            time.sleep(0.01)
        return None


@dataclasses.dataclass
class Divided(DivisibleTask):
    parts: list

    def lead(self, problem, time_is_up, execute):
        return list(execute(self.parts))
