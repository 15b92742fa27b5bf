"""What specc 0.1.0 did, as tests/promises/release/record.py wrote it down."""

import io
import json
import pickle
import zlib
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "promises" / "release"
RECORD = json.loads((FOLDER / "record.json").read_text())
LOADED = (FOLDER / "loaded.pickle").read_bytes()  # of a Motzkin tree of size 2


@cache
def released_module():
    """The text of a module of Motzkin trees, which that pickle carries."""

    class Unpacker(pickle.Unpickler):
        def find_class(self, module, name):
            return lambda packed, *state: zlib.decompress(packed).decode()

    return Unpacker(io.BytesIO(LOADED)).load()
