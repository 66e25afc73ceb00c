"""Notes and progress bars. Both go to standard error, which leaves standard output to results."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Report:
    """Tells the user what a feed is doing. Bars are drawn only on a terminal."""

    def note(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    @contextmanager
    def progress(
        self, description: str, total: float, *, shown: bool = True
    ) -> Iterator[Callable[[float], None]]:
        """Show a bar, and yield the function that sets how much of `total` is done."""
        if not (shown and sys.stderr.isatty()):
            yield lambda done: None
            return

        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(escape(description), total=total)
            yield lambda done: bar.update(task, completed=done)
