"""Small changes to test with."""

from datetime import UTC, datetime, timedelta

from domain.changes import Batch, CancelTrain, ClearRegion, DelayTrain, Event, SetTrain

START = datetime(2025, 3, 2, 8, tzinfo=UTC)


def minute(number):
    return START + timedelta(minutes=number)


def set_train(train, line, start=0, region="north", **fields):
    """A train that reaches the next location of `line` every ten minutes."""
    events = tuple(Event(place, minute(start + 10 * step)) for step, place in enumerate(line))
    return SetTrain(region=region, train=train, events=events, **fields)


def random_change(random, region, step, nested=False):
    """Any change to one of a dozen trains among nine locations. Some deserve rejection."""
    train = f"t{random.randrange(12)}"
    common = {
        "region": region,
        "revision": random.choice([None, step // 8 + random.randrange(3)]),
        "at": random.choice([None, None, minute(step * 3)]),
    }
    kind = random.random()
    if kind < 0.5:
        line = random.choices("ABCDEFGHI", k=random.randint(1, 6))
        return set_train(train, line, step * 3 + random.randint(-150, 60), **common)
    if kind < 0.7:
        seconds, start = random.randint(-20, 60) * 60, random.choice([None, None, "A", "B"])
        return DelayTrain(train=train, seconds=seconds, from_=start, **common)
    if kind < 0.85 or nested:
        return CancelTrain(train=train, **common)
    if kind < 0.99:
        parts = [random_change(random, region, step, True) for _ in range(random.randint(0, 4))]
        return Batch(changes=tuple(parts), **common)
    return ClearRegion(**common)
