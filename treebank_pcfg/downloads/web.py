"""Fetching one file over HTTP, with a time limit and more than one try."""

from __future__ import annotations

import email.utils
import http.client
import time
import urllib.error
import urllib.parse
import urllib.request

from treebank_pcfg.errors import InputError, log

PAUSES = (1.0, 4.0)
"""The seconds to wait before each further try, unless the server asks for more."""
LONGEST_PAUSE = 600.0

MOST_BYTES = 20_000_000
SLOWEST = 1_000
"""The bytes a second below which a transfer counts as stalled."""


def fetch_file(folder_url: str, name: str, timeout: float) -> bytes:
    """Return a file's bytes. ``timeout`` is how many seconds the server may stay silent."""
    if not folder_url.lower().startswith(("http://", "https://")):
        raise InputError(f"a mirror's address should start with http:// or https://, unlike {folder_url!r}")
    url = f"{folder_url.rstrip('/')}/{urllib.parse.quote(name)}"
    pauses = list(PAUSES)
    while True:
        try:
            return _read(url, timeout)
        except (OSError, http.client.HTTPException, ValueError) as error:
            cause = _describe(error, timeout)
            if not pauses or _is_final(error):
                raise InputError(f"cannot be downloaded: {cause}", url) from None
            pause = max(pauses.pop(0), _asked_to_wait(error))
            if pause > LONGEST_PAUSE:
                cause += f", and asks for a wait of {pause / 60:.0f} minutes"
                raise InputError(f"cannot be downloaded: {cause}", url) from None
        log.warning("%s: %s; trying again in %.0f s", name, cause, pause)
        time.sleep(pause)


def _asked_to_wait(error: Exception) -> float:
    """Return the seconds in a server's Retry-After, which is a number or a date."""
    value = error.headers.get("Retry-After", "").strip() if isinstance(error, urllib.error.HTTPError) else ""
    if value.isascii() and value.isdigit():
        return float(value[:9])
    date = email.utils.parsedate_tz(value)
    return email.utils.mktime_tz(date) - time.time() if date else 0.0


def _read(url: str, timeout: float) -> bytes:
    data = bytearray()
    with urllib.request.urlopen(url, timeout=timeout) as response:
        start = time.monotonic()
        while chunk := response.read1(1 << 16):
            data += chunk
            if len(data) > MOST_BYTES:
                raise ValueError("it is far larger than the published file")
            if time.monotonic() - start > timeout + len(data) / SLOWEST:
                raise TimeoutError
        if getattr(response, "length", None):
            raise ConnectionError("the connection closed before the end of the file")
    return bytes(data)


def _is_final(error: Exception) -> bool:
    """Whether another try would meet the same answer."""
    if isinstance(error, urllib.error.HTTPError):
        return error.code < 500 and error.code not in (408, 429)
    return isinstance(error, ValueError | http.client.InvalidURL)


def _describe(error: Exception, timeout: float) -> str:
    if isinstance(error, urllib.error.HTTPError):
        return f"the server answered {error.code}"
    reason = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(reason, TimeoutError):
        return f"timed out after {timeout:g} s (see --timeout)"
    return getattr(reason, "strerror", None) or f"{reason!s:.200}"
