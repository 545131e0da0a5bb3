"""The set-up's use of the network, which follows the proxy settings of QGIS."""

from __future__ import annotations

from pathlib import Path
from typing import IO
from urllib.parse import quote, urlsplit

from qgis.core import QgsNetworkAccessManager, QgsProcessingFeedback
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkReply, QNetworkRequest

from ..ui.messages import CancelledError, PluginError, tr
from .python_builds import file_sha256

FRUITLESS_TRIES = 3
"""A download is given up after this many requests that brought it no further."""
LARGEST_BYTES = 500_000_000
POLL_MS = 100
_WHOLE, _PARTIAL, _BEYOND_THE_END = 200, 206, 416


def proxy_variables() -> dict[str, str]:
    """Return the environment variables that send pip or a download through QGIS's proxy.

    There are none if QGIS has no proxy or uses the system's, which both find by themselves.
    """
    manager = _manager()
    proxy, kinds = manager.fallbackProxy(), QNetworkProxy.ProxyType
    if proxy.type() in (kinds.NoProxy, kinds.DefaultProxy) or not proxy.hostName():
        return {}
    if proxy.type() == kinds.Socks5Proxy:
        raise PluginError(
            tr(
                "QGIS is set to use a SOCKS proxy, through which Windward cannot download. Set an "
                "HTTP proxy in the network options or, to set up the engine, use an offline bundle."
            )
        )
    login = f"{quote(proxy.user(), '')}:{quote(proxy.password(), '')}@" if proxy.user() else ""
    host = f"[{proxy.hostName()}]" if ":" in proxy.hostName() else proxy.hostName()
    address = f"http://{login}{host}:{proxy.port()}"
    direct = (urlsplit(url).hostname or url for url in manager.noProxyList() if url)
    variables = {"http_proxy": address, "https_proxy": address, "no_proxy": ",".join(direct)}
    return {case(name): value for name, value in variables.items() for case in (str, str.upper)}


def download(url: str, target: Path, sha256: str, feedback: QgsProcessingFeedback) -> None:
    """Fetch a file, which appears at `target` only once it is whole and has the right checksum.

    What has arrived is kept in a `.part` file, from which a broken or cancelled download resumes.
    """
    if target.is_file() and file_sha256(target) == sha256:
        return
    part = target.with_name(f"{target.name}.part")
    furthest_bytes, fruitless, fault = 0, 0, ""
    while fruitless < FRUITLESS_TRIES:
        with part.open("ab") as file:
            fault = _Transfer(url, file, feedback).run()
        if feedback.isCanceled():
            raise CancelledError
        if file_sha256(part) == sha256:
            part.replace(target)
            return
        size_bytes = part.stat().st_size
        if not fault or size_bytes > LARGEST_BYTES:
            part.unlink()
            size_bytes, fault = 0, tr("the file that arrived has the wrong checksum")
        fruitless += size_bytes <= furthest_bytes
        furthest_bytes = max(furthest_bytes, size_bytes)
    message = tr(
        "Python could not be downloaded from {}: {}. Check the connection and the proxy in QGIS's "
        "network options and try again, or use an offline bundle."
    )
    raise PluginError(message.format(urlsplit(url).hostname, fault.rstrip(".")))


class _Transfer:
    """One request, for the part of a file that is still missing."""

    def __init__(self, url: str, file: IO[bytes], feedback: QgsProcessingFeedback) -> None:
        self._file, self._feedback = file, feedback
        self._start_bytes = file.tell()
        self._reply = _manager().get(_request(url, self._start_bytes))

    def run(self) -> str:
        """Append what arrives to the file. Return why the transfer broke, or "" if it ended."""
        loop, timer = QEventLoop(), QTimer()
        timer.timeout.connect(loop.quit)
        self._reply.finished.connect(loop.quit)
        timer.start(POLL_MS)
        try:
            while self._reply.isRunning() and not self._feedback.isCanceled():
                loop.exec()
                self._save()
                if self._file.tell() > LARGEST_BYTES:
                    break
            has_failed = self._reply.error() != QNetworkReply.NetworkError.NoError
            is_broken = has_failed and self._status() != _BEYOND_THE_END
            return self._reply.errorString() if is_broken else ""
        finally:
            timer.stop()
            self._reply.abort()
            self._reply.deleteLater()

    def _status(self) -> int | None:
        return self._reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)

    def _save(self) -> None:
        if self._status() not in (_WHOLE, _PARTIAL) or not self._reply.isOpen():
            return
        if self._status() == _WHOLE and self._start_bytes:  # The server cannot resume.
            self._start_bytes = self._file.seek(0)
            self._file.truncate()
        self._file.write(bytes(self._reply.readAll()))
        if coming := self._reply.header(QNetworkRequest.KnownHeaders.ContentLengthHeader):
            self._feedback.setProgress(100 * self._file.tell() / (self._start_bytes + int(coming)))


def _request(url: str, start_bytes: int) -> QNetworkRequest:
    request, attribute = QNetworkRequest(QUrl(url)), QNetworkRequest.Attribute
    request.setAttribute(
        attribute.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy
    )
    request.setAttribute(
        attribute.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork
    )
    request.setAttribute(attribute.CacheSaveControlAttribute, False)
    request.setRawHeader(b"Accept-Encoding", b"identity")
    if start_bytes:
        request.setRawHeader(b"Range", f"bytes={start_bytes}-".encode())
    return request


def _manager() -> QgsNetworkAccessManager:
    """Return this thread's network manager, with the proxy settings as they are now."""
    manager = QgsNetworkAccessManager.instance()
    manager.setupDefaultProxyAndCache()
    return manager
