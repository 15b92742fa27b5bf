"""Ctrl-C ends the command quietly, however early it comes."""

import subprocess
import sys

import pytest

# The process sends itself SIGINT at the first import of the module that is named.
INTERRUPTING = """
import runpy, signal, sys

class Finalized:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

class Finder:
    def find_spec(self, name, *rest):
        if name == {module!r}:
            sys.meta_path.remove(self)
            {action}

def converted():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        pass
    raise ImportError

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
sys.argv = ["specc", "count", "missing.cs"]
{start}
"""
SCRIPT = "from specc.cli.main import main; sys.exit(main())"
MODULE = "runpy.run_module('specc', run_name='__main__')"
PLAIN = "signal.raise_signal(signal.SIGINT)"


@pytest.mark.parametrize(
    "start, module, action",
    [
        (SCRIPT, "specc.cli.interrupts", PLAIN),
        (SCRIPT, "lark", PLAIN),
        (MODULE, "argparse", PLAIN),
        (MODULE, "specc.errors", PLAIN),
        (SCRIPT, "specc.errors", "converted()"),
        (SCRIPT, "specc.errors", "Finalized()"),
    ],
)
def test_an_interrupt_during_an_import(start, module, action):
    code = INTERRUPTING.format(start=start, module=module, action=action)
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 130 and "Traceback" not in done.stderr
