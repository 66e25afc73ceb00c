"""`stringline`, printing the size and seconds of each solve. The histograms are too coarse."""

from worker.cli import main
from worker.stream.solving import planner
from worker.stream.solving.job import Outcome

_observe = planner._observe


def _print_and_observe(outcome: Outcome) -> None:
    print("solve", len(outcome.result.order), outcome.seconds, flush=True)
    _observe(outcome)


if __name__ == "__main__":
    planner._observe = _print_and_observe
    main()
