"""Writes docs/benchmarks.md: every section, or only those named as arguments."""

import os
import platform
import re
import sys
from importlib import import_module
from pathlib import Path

from harness import ROOT

PAGE = ROOT / "docs" / "benchmarks.md"
SECTIONS = [
    "trees",
    "families",
    "weights",
    "products",
    "necklaces",
    "dirichlet",
    "cliffs",
    "batches",
]
INTRODUCTION = """\
# Benchmarks

One command writes this page, on Linux, in about 40 minutes. Run nothing else meanwhile.

```sh
python3 -m venv /tmp/peers && /tmp/peers/bin/pip install usainboltz ecos paganini
PEER_PYTHON=/tmp/peers/bin/python python benchmarks/run.py   # or name some sections
```

Each time is the mean over several seeds in a fresh process, with the value fully built
and the first call's set-up included. Expect a fifth either way from one run to the next.
Measured with Python {python} on {cores} cores of: {processor}.
"""


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search("model name\t: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.processor()


def main(names: list[str]) -> None:
    if not set(names) <= set(SECTIONS):
        sys.exit(f"the sections are: {' '.join(SECTIONS)}")
    machine = {"python": platform.python_version(), "cores": os.cpu_count()}
    introduction = INTRODUCTION.format(**machine, processor=processor())
    for name in names or SECTIONS:
        section = "\n\n".join(import_module(name).report())
        pieces = re.split(
            r"<!-- (\w+) -->", PAGE.read_text("utf-8") if PAGE.exists() else ""
        )
        texts = dict(zip(pieces[1::2], pieces[2::2])) | {name: section}
        body = [f"<!-- {n} -->\n{texts[n].strip()}\n" for n in SECTIONS if n in texts]
        PAGE.write_text("\n".join([introduction, *body]), "utf-8")
        print(section, end="\n\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
