"""Snapshots from a URL. Keys travel in headers or the URL, so no message shows either."""

import asyncio
import random
from collections.abc import AsyncGenerator
from http import HTTPStatus

import aiohttp
from yarl import URL

from worker.feeds.errors import FeedError
from worker.feeds.realtime.polling import Polling
from worker.feeds.realtime.snapshot import Snapshot, parse_snapshot
from worker.feeds.report import Report
from worker.feeds.selection import MEGABYTE

_LONGEST_PAUSE = 300.0
_MOST_REDIRECTS = 5
_REDIRECTS = (301, 302, 303, 307, 308)
_WRONG_SETTINGS = (400, 401, 403, 404, 410)


class _Refused(FeedError):
    def __init__(self, name: str, response: aiohttp.ClientResponse) -> None:
        super().__init__(f"{name} answered with HTTP status {response.status}")
        self.status = response.status
        wait = response.headers.get("Retry-After", "")
        self.retry_after = float(wait) if wait.isdecimal() else 0.0


def pause_after(failures: int, interval: float, retry_after: float = 0.0) -> float:
    """The wait doubles with each failure in a row, with a little chance to spread the retries."""
    doubled = interval * 2 ** min(failures, 20) * random.uniform(0.8, 1.0)
    return float(max(interval, min(max(doubled, retry_after), _LONGEST_PAUSE)))


async def poll(polling: Polling, report: Report) -> AsyncGenerator[Snapshot | None, None]:
    """Yield each poll's snapshot, or None if it failed or brought nothing new.

    Failures are retried for ever, except an answer that points to a wrong URL or key before any
    poll has succeeded.
    """
    failures, has_worked = 0, False
    timeout = aiohttp.ClientTimeout(total=polling.timeout)
    async with aiohttp.ClientSession(timeout=timeout) as session:
        client = _Client(session, polling)
        while True:
            snapshot, pause = None, polling.interval
            try:
                snapshot = await client.fetch()
                failures, has_worked = 0, True
            except FeedError as error:
                refusal = error if isinstance(error, _Refused) else None
                if refusal and refusal.status in _WRONG_SETTINGS and not has_worked:
                    raise FeedError(f"{error}; check the URL and --header") from None
                failures += 1
                pause = pause_after(failures, pause, refusal.retry_after if refusal else 0.0)
                report.note(f"{error}; trying again in {pause:.3g} s")
            yield snapshot
            await asyncio.sleep(pause)


class _Client:
    def __init__(self, session: aiohttp.ClientSession, polling: Polling) -> None:
        self._session, self._polling = session, polling
        self._unless: dict[str, str] = {}
        try:
            self._url = URL(polling.url)
            self._name = str(self._url.origin())
        except ValueError:
            raise FeedError("--realtime is not a valid URL") from None

    async def fetch(self) -> Snapshot | None:
        try:
            return await self._follow_redirects()
        except TimeoutError:
            cause = f"did not answer within {self._polling.timeout:g} s"
        except aiohttp.ClientConnectorError as error:
            cause = f"cannot be reached: {error.os_error.strerror or error.os_error}"
        except (aiohttp.ClientError, ValueError) as error:
            cause = f"failed with {type(error).__name__}"
        raise FeedError(f"{self._name} {cause}")

    async def _follow_redirects(self) -> Snapshot | None:
        """The library would pass a key in a custom header on to another host."""
        url = self._url
        for _ in range(_MOST_REDIRECTS + 1):
            own = self._polling.headers if url.origin() == self._url.origin() else {}
            headers = {**self._unless, **own}
            async with self._session.get(url, headers=headers, allow_redirects=False) as response:
                if response.status not in _REDIRECTS or "Location" not in response.headers:
                    return await self._read(response)
                url = url.join(URL(response.headers["Location"]))
        raise FeedError(f"{self._name} redirects more than {_MOST_REDIRECTS} times")

    async def _read(self, response: aiohttp.ClientResponse) -> Snapshot | None:
        if response.status == HTTPStatus.NOT_MODIFIED:
            return None
        if response.status != HTTPStatus.OK:
            raise _Refused(self._name, response)
        most, body = self._polling.most_bytes, bytearray()
        async for chunk in response.content.iter_chunked(1 << 16):
            body += chunk
            if len(body) > most:
                raise FeedError(
                    f"{self._name} sent more than the limit of {most / MEGABYTE:g} MB "
                    "(see --max-download)"
                )
        snapshot = parse_snapshot(bytes(body), self._name, most)
        tag = response.headers.get("ETag")
        self._unless = {"If-None-Match": tag} if tag else {}
        return snapshot
