"""Send requests as a good client: over HTTPS or to the mirror, at a fair rate, and with limits."""

import ipaddress
import json
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import TypeVar
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from ....errors import InputError
from ....fingerprint import __version__

T = TypeVar("T")

USER_AGENT = f"Windward/{__version__} (wind-site screening for islands)"
MOST_REDIRECTS = 5
_REDIRECTS = (301, 302, 303, 307, 308)
_TEMPORARY = (408, 425, 429, 500, 502, 503, 504)
_BLOCK_BYTES = 1 << 16
_TRICKLE_BYTES = 2000
"""A transfer that brings less than this in the time allowed for a silence has stalled."""
_HOST = re.compile(r"([a-z0-9][a-z0-9-]*\.)+[a-z][a-z0-9-]*")


class ServiceError(InputError):
    """A service did not deliver. This never means that it has no such data."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class AbsentError(ServiceError):
    """The service answered 404, the only reply that may mean that there is no such data."""


class TemporaryError(ServiceError):
    """A fault that another try may mend. `wait_s` is the pause that the service asked for."""

    wait_s = 0.0


@dataclass(frozen=True)
class Patience:
    """How long to wait for a service. Each pause before a new try is twice the one before it."""

    silence_s: float = 30
    tries: int = 4
    first_pause_s: float = 1
    longest_pause_s: float = 120
    gap_s: float = 0.25
    """The least time between two requests to one host."""
    sleep: Callable[[float], None] = time.sleep


PATIENCE = Patience()
_last_request_s: dict[str, float] = {}
"""When each host was last asked. All clients share it, so a loop over islands keeps the rate."""


class Client:
    """Sends GET requests. With a mirror, `https://HOST/PATH` is asked of `MIRROR/HOST/PATH`."""

    def __init__(self, mirror: str | None = None, patience: Patience | None = None) -> None:
        self.mirror, self.patience = _checked_mirror(mirror), patience or PATIENCE
        self.gaps_s: dict[str, float] = {}
        """The least time between requests, for the hosts that publish a stricter rate."""
        self._session = requests.Session()
        self._session.headers["User-Agent"] = USER_AGENT
        self._session.trust_env = not (self.mirror and _is_this_computer(self.mirror))

    def close(self) -> None:
        self._session.close()

    def address(self, url: str) -> str:
        """Return the address at which to ask for a URL, which must be HTTPS on a named host."""
        scheme, _, rest = url.partition("://")
        if scheme != "https" or not _HOST.fullmatch(rest.partition("/")[0].lower()):
            raise ServiceError(f"{url[:100]!r} is not a secure address of a named server")
        return f"{self.mirror}/{rest}" if self.mirror else url

    def persist(self, attempt: Callable[[], T], gained: Callable[[], int] = lambda: 0) -> T:
        """Repeat an attempt with back-off. A try after which `gained` has grown is not counted."""
        failures, furthest = 0, gained()
        while True:
            try:
                return attempt()
            except TemporaryError as error:
                failures = 1 if gained() > furthest else failures + 1
                furthest = max(furthest, gained())
                pause_s = max(self.patience.first_pause_s * 2 ** (failures - 1), error.wait_s)
                if pause_s > self.patience.longest_pause_s:
                    message = f"{error}, and asks for a pause of {pause_s / 60:,.0f} minutes"
                    raise ServiceError(message, error.status) from error
                if failures >= self.patience.tries:
                    raise ServiceError(f"{error}, in {failures} tries", error.status) from error
                self.patience.sleep(pause_s)

    @contextmanager
    def get(self, url: str, headers: Mapping[str, str]) -> Iterator[requests.Response]:
        """Yield the reply to one request, after its redirects. Its status is 200, 206 or 416."""
        host = host_of(url)
        try:
            for _ in range(MOST_REDIRECTS + 1):
                with self._send(url, headers) as reply:
                    if reply.status_code not in _REDIRECTS or "Location" not in reply.headers:
                        _check_status(reply, host)
                        yield reply
                        return
                    url = self._redirected(url, reply.headers["Location"])
        except requests.exceptions.SSLError as error:
            message = f"{host} has no trusted certificate. Is there a login page, or a wrong clock?"
            raise ServiceError(message) from error
        except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
            raise TemporaryError(f"{host} stopped answering") from error
        except requests.ConnectionError as error:
            raise TemporaryError(f"{self.mirror or host} could not be reached") from error
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise TemporaryError(f"the transfer from {host} was cut") from error
        raise ServiceError(f"{host} redirected more than {MOST_REDIRECTS} times")

    def blocks(self, reply: requests.Response, url: str) -> Iterator[bytes]:
        """Yield a reply's body as it arrives, unpacked. Call this inside the block of `get`."""
        since_s, arrived = time.monotonic(), 0
        while block := reply.raw.read1(_BLOCK_BYTES, decode_content=True):
            yield block
            arrived += len(block)
            if arrived >= _TRICKLE_BYTES:
                since_s, arrived = time.monotonic(), 0
            elif time.monotonic() - since_s > self.patience.silence_s:
                raise ServiceError(f"{host_of(url)} sends too slowly ever to finish")

    def _send(self, url: str, headers: Mapping[str, str]) -> requests.Response:
        address, host, silence_s = self.address(url), host_of(url), self.patience.silence_s
        if host in _last_request_s:
            due_s = _last_request_s[host] + self.gaps_s.get(host, self.patience.gap_s)
            self.patience.sleep(max(due_s - time.monotonic(), 0))
        _last_request_s[host] = time.monotonic()
        request = self._session.prepare_request(requests.Request("GET", address, dict(headers)))
        settings = self._session.merge_environment_settings(address, {}, True, None, None)
        # The session's own `send` would read the whole body of a redirect, however large.
        return self._session.get_adapter(address).send(request, timeout=silence_s, **settings)

    def _redirected(self, url: str, location: str) -> str:
        """Return a redirect's target as a service's URL, even if it names the mirror."""
        try:
            if self.mirror:
                target = urljoin(self.address(url), location)
                rest = target.removeprefix(f"{self.mirror}/")
                if rest != target and "/" in rest and _HOST.fullmatch(rest.partition("/")[0]):
                    return f"https://{rest}"
            return urljoin(url, location)
        except ValueError:
            raise ServiceError(f"{host_of(url)} redirected to an invalid address") from None


def host_of(url: str) -> str:
    """Return the server's name in a URL."""
    return url.partition("://")[2].partition("/")[0]


def _check_status(reply: requests.Response, host: str) -> None:
    status = reply.status_code
    if status in (200, 206, 416):
        return
    if status == 404:
        raise AbsentError(f"{host} has no such file (404)", status)
    if status in _TEMPORARY:
        fault = "has too many requests" if status == 429 else "has a fault"
        error = TemporaryError(f"{host} {fault} ({status})", status)
        error.wait_s = _retry_after_s(reply.headers.get("Retry-After", ""))
        raise error
    reason = ""
    with suppress(ValueError, KeyError, TypeError, IndexError):
        said = str(json.loads(reply.raw.read(4000, decode_content=True))["messages"][0])
        reason = ": " + "".join(filter(str.isprintable, said))[:200].rstrip(".")
    raise ServiceError(f"{host} refused the request ({status}){reason}", status)


def _retry_after_s(text: str) -> float:
    if text.strip().isdecimal():
        return float(text)
    try:
        return parsedate_to_datetime(text).timestamp() - time.time()
    except ValueError:
        return 0


def _checked_mirror(mirror: str | None) -> str | None:
    if mirror is None:
        return None
    with suppress(ValueError):
        parts = urlsplit(mirror)
        is_plain = parts.hostname and parts.port != 0 and not (parts.query or parts.fragment)
        if parts.scheme in ("http", "https") and is_plain:
            return mirror.rstrip("/")
    raise InputError(f"The mirror {mirror!r} is not an address such as https://example.org/data.")


def _is_this_computer(url: str) -> bool:
    """Tell whether a URL names this computer, which no proxy should be asked for."""
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
