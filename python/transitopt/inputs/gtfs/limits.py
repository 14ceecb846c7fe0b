"""How large a feed may be. Each limit lies above the national feeds that are published."""

TABLE_BYTES = 12_000_000_000
STOP_TIME_ROWS = 150_000_000
OTHER_ROWS = 20_000_000
LINE_BYTES = 100_000
HEADWAY_TRIPS = 10_000_000

# Timetables pack some 5 to 30 times. Only the same row over and over packs this well.
PACKING_RATIO = 200
PACKING_RATIO_FROM_BYTES = 50_000_000
