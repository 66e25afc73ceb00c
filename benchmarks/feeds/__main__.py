"""Run as `python -m benchmarks.feeds`."""

from benchmarks.feeds.reading import main

if __name__ == "__main__":
    main()
