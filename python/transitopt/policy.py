"""The rules that an agency puts on a plan: the scenario's `[policy]` table."""

from dataclasses import dataclass

from transitopt._checked import Checked


@dataclass(frozen=True, kw_only=True)
class Policy(Checked):
    """Rules that every plan must keep."""
