"""Real processes whose output the tests read line by line."""

import asyncio
import re
import sys
from contextlib import asynccontextmanager, suppress

STRINGLINE = (sys.executable, "-m", "worker")
PAGE = r"http://127\.0\.0\.1:\d+/(?!\w)"
PATIENCE = 120


class Command:
    def __init__(self, process):
        self.process = process
        self.output = ""

    async def prints(self, pattern):
        """Wait for `pattern` anywhere in the output so far or to come, and return its text."""
        async with asyncio.timeout(PATIENCE):
            while not (match := re.search(pattern, self.output)):
                line = await self.process.stdout.readline()
                assert line, f"it ended without printing {pattern}"
                self.output += line.decode()
        return match[0]

    async def ends(self):
        """Read the rest of the output, and return the exit status."""
        async with asyncio.timeout(PATIENCE):
            self.output += (await self.process.stdout.read()).decode()
            return await self.process.wait()


@asynccontextmanager
async def running(*arguments, **options):
    """Standard error is read along with standard output."""
    process = await asyncio.create_subprocess_exec(
        *arguments, stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.STDOUT, **options
    )
    command = Command(process)
    try:
        yield command
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await command.ends()
        print(command.output)
