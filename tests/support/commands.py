"""Running `specc` in this process, in another, or on a terminal."""

import os
import subprocess
import sys
from typing import NamedTuple

import pytest

from specc.cli.main import main

SPECC = [sys.executable, "-m", "specc"]
MOTZKIN = "Tree = Leaf: Z | Unary: Z * Tree | Binary: Z * Tree * Tree\n"


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Runs a command line in a scratch folder that holds motzkin.cs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "motzkin.cs").write_text(MOTZKIN)

    def run(line, *more):
        try:
            status = main([*line.split(), *more])
        except SystemExit as stop:
            status = stop.code
        return Result(status, *capfd.readouterr())

    return run


def on_terminal(command, until=None, **environment):
    """What a command shows on a terminal as its stderr. It is stopped at `until`."""
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    env = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **environment}
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=theirs, env=env
    )
    os.close(theirs)
    shown = b""
    try:
        while not (until and until in shown) and (chunk := os.read(ours, 4096)):
            shown += chunk
    except OSError:  # which is how Linux says that the other side has closed
        pass
    finally:
        process.kill()
        process.wait()
        os.close(ours)
    return shown.decode()
