"""The scenario's `[[proposals]]` tables."""

from dataclasses import dataclass

from transitopt._util.checked import Checked, SettingError, at_least, between

_OF_STOPS = ("stops", "hop_minutes", "speed_kmh", "return_stops", "return_minutes", "one_way")


@dataclass(frozen=True, kw_only=True)
class Proposal(Checked):
    """A route over stops of the feeds, or one from a GTFS file of its own."""

    id: str
    name: str | None = None
    mode: str | None = None
    stops: tuple[str, ...] = ()
    hop_minutes: tuple[float, ...] = at_least(0, default=())
    speed_kmh: float | None = between(1, 500, default=None)
    return_stops: tuple[str, ...] = ()
    return_minutes: tuple[float, ...] = at_least(0, default=())
    one_way: bool = False
    gtfs: str | None = None
    route: str | None = None  # of that file

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_line("id")
        self.require_line("name")
        if self.gtfs is None:
            self._check_stops()
            return
        for key in (key for key in _OF_STOPS if getattr(self, key)):
            raise SettingError(key, "the GTFS file gives the stops and times, so leave this out")

    def _check_stops(self) -> None:
        if self.route is not None:
            raise SettingError("route", "names a route of a GTFS file, and gtfs names none")
        if len(self.stops) < 2:
            raise SettingError("stops", "needs two or more stop ids; or name a file as gtfs")
        if len(self.return_stops) == 1:
            raise SettingError("return_stops", "needs two or more stop ids")
        if bool(self.hop_minutes) == (self.speed_kmh is not None):
            raise SettingError("hop_minutes", "give either this or speed_kmh")
        if self.return_minutes and self.speed_kmh is not None:
            raise SettingError("return_minutes", "give either this or speed_kmh")
        if self.one_way and (self.return_stops or self.return_minutes):
            raise SettingError("one_way", "such a route has no return_stops or return_minutes")
        ways = [("hop_minutes", self.hop_minutes, self.stops)]
        ways.append(("return_minutes", self.minutes_back, self.stops_back))
        for key, minutes, stops in ways if self.hop_minutes else ():
            if len(minutes) not in (1, len(stops) - 1):
                cause = f"needs a time for each of the {len(stops) - 1} hops, or one for all"
                raise SettingError(key, cause)
            if not 0 < sum(minutes) <= 24 * 60:
                raise SettingError(key, "the whole run must take some minutes, and at most a day")

    @property
    def stops_back(self) -> tuple[str, ...]:
        return self.return_stops or self.stops[::-1]

    @property
    def minutes_back(self) -> tuple[float, ...]:
        return self.return_minutes or self.hop_minutes[::-1]
