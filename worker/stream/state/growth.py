"""The loading rule: when a region may give up its order although that is still optimal.

An order grown around the first few trains can be far longer than a fresh one. So a region that is
being loaded is compared with a fresh layout from time to time, and takes it if that is much better.
"""

from msgspec import Struct

#: The share by which the span has to exceed a fresh layout's.
REFRESH = 0.15
_FEWEST_NEW_TRAINS = 5
_GROWTH = 0.1


class Growth(Struct, omit_defaults=True):
    #: The number of trains at the last comparison or fresh layout.
    checked: int = 0
    peak: int = 0
    #: A train has gone or been rerouted since the last fresh layout.
    lost: bool = False

    def is_due(self, trains: int) -> bool:
        """Whether a region that now has so many trains is to be compared."""
        gained = trains - self.checked
        loading = not self.lost and gained >= _GROWTH * self.checked
        doubled = gained >= self.checked and trains >= self.peak
        return gained >= _FEWEST_NEW_TRAINS and (loading or doubled)
