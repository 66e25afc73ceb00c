"""How large things may be. Past a limit a change is rejected, so every output fits a message."""

from datetime import timedelta

MESSAGE_BYTES = 1024 * 1024
#: Of a region, train, location, name, label or line: UTF-8 bytes, as written in JSON.
NAME_BYTES = 256
BATCH_DEPTH = 8

EVENTS = 5_000
#: A train's events in JSON. The rest of a message is left for the `planned` times of a delay.
TRAIN_BYTES = 750_000
DELAY = timedelta(days=366)

TRAINS = 100_000
LOCATIONS = 20_000
#: The ids of a region's locations together. A layout may name each of them twice.
LOCATION_BYTES = 400_000
PIN_BYTES = 500_000
#: Cancelled trains of a region whose revision is remembered. The oldest are forgotten first.
CANCELLED = 100_000

#: On one partition of the input.
REGIONS = 10_000

#: How far `at` may be ahead of the wall clock.
CLOCK_LEAD = timedelta(minutes=15)
