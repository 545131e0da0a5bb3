"""The command line, run in this process or in one of its own."""

import hashlib
import os
import subprocess
import sys

from typer.testing import CliRunner

from windward.cli import app


def invoke(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def start(*arguments, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "windward", *map(str, arguments)],
        env={**os.environ, **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def checksums(folder):
    """Of every file that a user would see there."""
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in folder.rglob("*")
        if path.is_file() and ".windward" not in path.parts
    }
