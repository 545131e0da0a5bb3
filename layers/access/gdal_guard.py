"""Keep GDAL from running code or using the network while it reads a file that a stranger made.

rasterio and pyogrio set GDAL's options for the whole process, which would cut off the caller's
other threads from the network. GDAL's C interface can set them for one thread, so it is called
directly here.
"""

import ctypes
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import pyogrio._ogr
import rasterio._env

from ...errors import ignore_library_warnings

_OPTIONS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    # A few drivers call curl by themselves. curl gives up on this proxy before it connects.
    "GDAL_HTTP_PROXY": "offline://none",
    "GDAL_HTTPS_PROXY": "offline://none",
    "GDAL_VRT_ENABLE_PYTHON": "NO",
    "GDAL_VRT_ENABLE_RAWRASTERBAND": "NO",
    "VRT_NUM_THREADS": "1",  # GDAL's own threads would not inherit these options.
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
    "CPL_TMPDIR": tempfile.gettempdir(),
    "SHAPE_RESTORE_SHX": "NO",
    "GTIFF_REPORT_COMPD_CS": "YES",  # A GeoTIFF's vertical CRS gives the unit of its heights.
}
_Fetcher = ctypes.CFUNCTYPE(c_void_p, *[c_void_p] * 7)
_HTTP_RESULT_BYTES = 256
"""More than the size of GDAL's `CPLHTTPResult`, whose first member is the status."""


@contextmanager
def guarded_gdal() -> Iterator[None]:
    """Keep GDAL offline and silent in this thread. Other threads are not affected."""
    with ExitStack() as stack:
        for library in _libraries():
            stack.enter_context(library.guarded())
        stack.enter_context(ignore_library_warnings())
        yield


class _Library:
    """One loaded copy of GDAL. The wheels of rasterio and pyogrio each bring their own."""

    def __init__(self, library: ctypes.CDLL) -> None:
        def function(name: str, result: Any, *arguments: Any) -> Any:
            return ctypes.CFUNCTYPE(result, *arguments)((name, library))

        self._get = function("CPLGetThreadLocalConfigOption", c_char_p, c_char_p, c_char_p)
        self._set = function("CPLSetThreadLocalConfigOption", None, c_char_p, c_char_p)
        self._push_fetcher = function("CPLHTTPPushFetchCallback", c_int, _Fetcher, c_void_p)
        self._pop_fetcher = function("CPLHTTPPopFetchCallback", c_int)
        self._allocate = function("CPLCalloc", c_void_p, c_size_t, c_size_t)
        self._fetcher = _Fetcher(self._refuse_request)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        before = {key: self._get(key.encode(), None) for key in _OPTIONS}
        self._push_fetcher(self._fetcher, None)
        try:
            for key, value in _OPTIONS.items():
                self._set(key.encode(), value.encode(errors="replace"))
            yield
        finally:
            self._pop_fetcher()
            for key, earlier in before.items():
                self._set(key.encode(), earlier)

    def _refuse_request(self, *_: int) -> int:
        """Answer an HTTP request with a failed result, which GDAL frees."""
        result = self._allocate(1, _HTTP_RESULT_BYTES)
        c_int.from_address(result).value = 1
        return result


@cache
def _libraries() -> list[_Library]:
    # Outside Windows, a search for a symbol in an extension module goes on into its GDAL.
    extensions = [rasterio._env.__file__, pyogrio._ogr.__file__]
    files = _gdal_dlls() if sys.platform == "win32" else extensions
    if not files:
        raise OSError("the GDAL library of rasterio and pyogrio was not found")
    return [_Library(ctypes.CDLL(file)) for file in files]


def _gdal_dlls() -> list[str]:
    """List the GDAL libraries that are loaded in this Windows process."""
    files: list[str] = []
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        modules, used_bytes = (c_void_p * 8192)(), ctypes.c_ulong()
        this_process = c_void_p(-1)
        kernel.K32EnumProcessModules(
            this_process, modules, ctypes.sizeof(modules), ctypes.byref(used_bytes)
        )
        name = ctypes.create_unicode_buffer(32_768)
        for module in modules[: used_bytes.value // ctypes.sizeof(c_void_p)]:
            kernel.GetModuleFileNameW(c_void_p(module), name, len(name))
            files.append(name.value)
    return [f for f in files if re.fullmatch(r"(?i)(lib)?gdal[\d.]*(-\w+)?\.dll", Path(f).name)]
