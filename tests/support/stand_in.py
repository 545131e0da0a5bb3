"""A server on loopback that stands in for the open-data services, and can be told to misbehave.

It answers `/HOST/PATH?QUERY`, as a mirror does. `refuse_other_hosts` keeps a process from
connecting to anything else.
"""

import gzip
import re
import socket
import sys
import threading
import zlib
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs

LOOPBACK = "127.0.0.1"
WEB_PAGE = b"<!DOCTYPE html>\n<html><body>Please log in to the hotel's network.</body></html>"
GUARD = f"""\
import sys
sys.path.append({str(Path(__file__).parents[1])!r})
from support.stand_in import refuse_other_hosts
refuse_other_hosts(setattr)
if "download" in sys.orig_argv:
    from windward.layers.open_data.web import client
    client.PATIENCE = client.Patience(sleep=lambda seconds: None)
"""
"""A `sitecustomize` module, for the engine's own process."""


class StrayConnection(BaseException):
    """Something would have contacted another host. No handler of errors can swallow this."""


def refuse_other_hosts(patch):
    """Make this process fail at any look-up or connection but to loopback."""
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def check(host):
        if host != LOOPBACK:
            raise StrayConnection(host)

    def checked_look_up(host, *more, **options):
        check(host)
        return look_up(host, *more, **options)

    def checked_connect(self, address):
        check(address[0])
        return connect(self, address)

    patch(socket, "getaddrinfo", checked_look_up)
    patch(socket.socket, "connect", checked_connect)


def guarded_python(folder):
    """Write a program that runs this Python, but with no other host and no pauses."""
    (folder / "guard").mkdir()
    (folder / "guard/sitecustomize.py").write_text(GUARD)
    paths = ":".join([str(folder / "guard"), *filter(None, sys.path)])
    program = folder / "guard/python"
    program.write_text(f'#!/bin/sh\nPYTHONPATH="{paths}" exec "{sys.executable}" "$@"\n')
    program.chmod(0o755)
    return program


@dataclass
class Request:
    path: str
    query: dict
    headers: dict
    status: int = 0
    sent_bytes: int = 0


@dataclass
class Fault:
    """`how` is a status, "page", "cut", "stall", "hang" (half, then silence) or "no ranges"."""

    pattern: str
    how: int | str
    times: float
    headers: dict


class StandIn(ThreadingHTTPServer):
    """`files` maps `HOST/PATH` to bytes, a function of the query, or a URL to redirect to."""

    def __init__(self, files):
        super().__init__((LOOPBACK, 0), _Handler)
        self.files, self.faults, self.log = dict(files), [], []
        self.url = f"http://{LOOPBACK}:{self.server_port}"
        self.is_hanging, self.is_closing = threading.Event(), threading.Event()
        self.packs = False
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.is_closing.set()
        self.shutdown()
        self.server_close()

    def fail(self, pattern, how, times=float("inf"), **headers):
        self.faults.append(Fault(pattern, how, times, headers))

    def asked(self, pattern):
        return [request for request in self.log if re.search(pattern, request.path)]

    def handle_error(self, *_):
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(*_)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def do_GET(self):
        path, _, query = self.path[1:].partition("?")
        values = {key: value[0] for key, value in parse_qs(query).items()}
        self.entry = Request(path, values, dict(self.headers))
        self.server.log.append(self.entry)
        fault = next(
            (f for f in self.server.faults if f.times and re.search(f.pattern, path)), None
        )
        how = fault.how if fault else None
        if fault:
            fault.times -= 1
        body = self.server.files.get(path)
        body = body(values) if callable(body) else body
        if how == "stall":
            self.server.is_closing.wait(30)
            self.close_connection = True
        elif isinstance(how, int):
            said = b'{"messages": ["Please provide a shorter span."]}'
            self.reply(how, said, {k.replace("_", "-"): v for k, v in fault.headers.items()})
        elif how == "page":
            self.reply(200, WEB_PAGE, fault.headers)
        elif body is None:
            self.reply(404, WEB_PAGE, {"Content-Type": "text/html"})
        elif isinstance(body, str):
            self.reply(302, b"", {"Location": body})
        else:
            self.send_file(body, how)

    def send_file(self, body, how):
        headers, status = {"ETag": f'"{zlib.crc32(body)}"'}, 200
        wanted = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers.get("Range", ""))
        if wanted and how != "no ranges":
            start, end = int(wanted[1]), min(int(wanted[2] or len(body)), len(body) - 1)
            if start >= len(body):
                return self.reply(416, b"", {})
            headers["Content-Range"], status = f"bytes {start}-{end}/{len(body)}", 206
            body = body[start : end + 1]
        elif self.server.packs and "gzip" in self.headers.get("Accept-Encoding", ""):
            body, headers["Content-Encoding"] = gzip.compress(body, 1), "gzip"
        self.reply(status, body, headers, how in ("cut", "hang") and len(body) > 1)
        if how == "hang" and len(body) > 1:
            self.server.is_hanging.set()
            self.server.is_closing.wait(30)
        return None

    def reply(self, status, body, headers, is_cut=False):
        self.entry.status = status
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        body = body[: len(body) // 2] if is_cut else body
        self.entry.sent_bytes = len(body)
        self.close_connection = is_cut
        with suppress(ConnectionError):
            self.wfile.write(body)
