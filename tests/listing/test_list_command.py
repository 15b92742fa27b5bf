"""`specc list`."""

import json
from pathlib import Path


def test_it_prints_each_object_in_each_format(cli):
    lines = cli("list motzkin.cs --size 5").out.splitlines()
    assert len(set(lines)) == 9 and {json.loads(x)["size"] for x in lines} == {5}
    rows = cli("list motzkin.cs --size 0..2 --format csv").out.split()
    assert rows == ["size,Binary,Leaf,Unary,Z", "1,0,1,0,1", "2,0,1,1,2"]
    assert cli("list motzkin.cs --size 3 --format text -0").out == "ZZZ\0ZZZ\0"
    graphs = cli("list motzkin.cs --size 4 --format graph").out.splitlines()
    assert [len(json.loads(line)["edges"]) for line in graphs] == [3] * 4


def test_it_writes_files(cli):
    assert cli("list motzkin.cs --size 4 --labelled --out-dir all").status == 0
    assert len({file.read_text() for file in Path("all").iterdir()}) == 4 * 24


def test_a_size_without_objects_has_an_empty_list(cli):
    assert cli("list motzkin.cs --size 0") == (0, "", "")


def test_it_needs_a_whole_size(cli):
    for flags in "", "--size 2.5", "--size 5..3":
        status, out, err = cli(f"list motzkin.cs {flags}")
        assert (status, out) == (2, "") and "size" in err
