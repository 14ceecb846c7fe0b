"""What users should know of the patterns and modes that their feeds gave."""

import datetime
from collections.abc import Iterator

from transitopt._util.wording import counted
from transitopt.inputs.gtfs.calendar import typical_date
from transitopt.inputs.gtfs.feed import Feed
from transitopt.inputs.gtfs.patterns import NamedPattern
from transitopt.inputs.gtfs.routes import Route
from transitopt.inputs.modes import DEFAULT_MODES, PUBLISHED_MODES, ModeRule
from transitopt.network.parts import Mode

_THIN_SHARE = 0.75
_SATURDAY = 5


def warnings_of_date(feeds: list[Feed], date: datetime.date) -> Iterator[str]:
    """A weekday with far less service than usual is likely a holiday."""
    for feed in feeds:
        typical = typical_date([feed.trips_by_day])
        if typical and date.weekday() < _SATURDAY and feed.runs_on(date):
            own, usual = feed.trips_by_day[[date.toordinal(), typical.toordinal()]]
            if own < _THIN_SHARE * usual:
                yield (
                    f"{feed.archive.path} has {own:,} trips on {date}, but {usual:,} on a typical "
                    f"day such as {typical}."
                )


def remarks_on_routes(
    routes: list[Route], patterns: list[NamedPattern], date: datetime.date
) -> Iterator[str]:
    running = {route.id for pattern in patterns for route in pattern.line.routes}
    lists = {
        f"Routes left out, having no usable trip on {date}": [
            route.id for route in routes if route.id not in running
        ],
        "Patterns with short turns or skip-stop runs folded in, at the same vehicle-hours": [
            pattern.id for pattern in patterns if pattern.service.is_folded
        ],
        "Branches that are patterns of their own": [
            pattern.id for pattern in patterns if pattern.id != pattern.route.id
        ],
        "Patterns that run only outside the periods, so start at zero in each": [
            pattern.id for pattern in patterns if not pattern.service.frequency.any()
        ],
    }
    yield from (f"{what}: {counted(ids)}." for what, ids in lists.items() if ids)
    zones = sorted({pattern.route.agency.timezone for pattern in patterns} - {""})
    if len(zones) > 1:
        yield f"The agencies keep different time zones ({', '.join(zones)}); no time is converted."


def remarks_on_modes(modes: tuple[Mode, ...], rules: tuple[ModeRule, ...]) -> Iterator[str]:
    for mode in modes:
        if mode is DEFAULT_MODES.get(mode.name) and mode.name not in PUBLISHED_MODES:
            yield (
                f"The mode {mode.name!r} has assumed figures: {mode.capacity:,.0f} places and "
                f"${mode.dollars_per_hour:,.0f} a vehicle-hour. Give your own in [[modes]]."
            )
    used = {mode.name for mode in modes}
    for name in dict.fromkeys(rule.name for rule in rules if rule.name not in used):
        yield f"No route that runs has the mode {name!r}, so its [[modes]] table has no effect."
