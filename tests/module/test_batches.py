"""Long batches: formats, streaming, signals, processes and a Dask cluster."""

import csv
import io
import json
import os
import signal
import socket
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from subprocess import PIPE

import pytest
from commands import MOTZKIN, SPECC, on_terminal

import specc
from specc.cli.cluster import PACE, shared_out
from specc.cli.commands import make_parser
from specc.runtime.interface.script import batch_of, lines_of, write_batch

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")
ENDLESS = ["--size", "5", "-n", "1e15"]


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    """The command that runs a generated module, with no specc to be found."""
    path = tmp_path_factory.mktemp("vendor") / "motzkin.py"
    path.write_text(specc.compile(MOTZKIN), "utf-8")
    return [sys.executable, "-I", "-S", str(path)]


@contextmanager
def running(command):
    """A process with its own group, which has begun to print. The group ends with it."""
    with subprocess.Popen(
        command, stdout=PIPE, stderr=PIPE, start_new_session=True
    ) as job:
        try:
            assert job.stdout.peek()
            yield job
        finally:
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)


def test_formats(cli):
    spec = 'S = Seq("," + "\\"" + "é" + size); size = Atom'
    Path("a.cs").write_text(spec, "utf-8")
    drawn = list(specc.load(spec).samples(5, 9, seed=3))
    out = {
        name: cli(f"sample a.cs --size 9 -n 5 --seed 3 --format {name}").out
        for name in ("json", "text", "csv")
    }
    assert out["text"].splitlines() == [sample.text for sample in drawn]
    assert [json.loads(line)["counts"] for line in out["json"].splitlines()] == [
        sample.counts for sample in drawn
    ]
    header, *rows = csv.reader(io.StringIO(out["csv"]))
    assert header == ["size", '"', ",", "counts.size", "é"]
    assert rows == [["9", *map(str, sample.counts.values())] for sample in drawn]


def test_an_empty_batch(cli):
    assert cli("sample motzkin.cs -n 0 --jobs 2") == (0, "", "")
    assert (
        cli("sample motzkin.cs -n 0 --format csv").out == "size,Binary,Leaf,Unary,Z\n"
    )


@pytest.mark.parametrize(
    "flags",
    [
        "--size 12 -n 700 --seed 1",
        "--size 12 -n 9 --seed word --format csv",
        "--size 2000 --tolerance 0.2 -n 12 --seed -4",
    ],
)
def test_same_bytes_however_the_work_is_split(cli, script, flags):
    alone = cli(f"sample motzkin.cs {flags}")
    assert alone.status == 0 and len(set(alone.out.splitlines())) > 3
    assert cli(f"sample motzkin.cs {flags} --jobs 3") == alone
    done = subprocess.run(
        [*script, *flags.split(), "-j2"], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == alone


def test_jobs_where_processes_are_spawned(cli):
    line = "sample motzkin.cs --size 9 -n 50 --seed 1"
    program = (
        "import multiprocessing; multiprocessing.set_start_method('spawn');"
        f"from specc.cli.main import main; main('{line} --jobs 2'.split())"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], text=True)
        == cli(line).out
    )


def test_jobs_without_a_seed_do_not_repeat_each_other(cli):
    lines = [cli("sample motzkin.cs --size 50 -n 20 --jobs 2").out for _ in range(2)]
    assert len(set("".join(lines).splitlines())) == 40


class Recorder:
    """Workers whose item i is the line i, up to an item that fails."""

    def __init__(self, failing=10**40):
        self.failing, self.held, self.most_held = failing, 0, 0

    def headcount(self):
        return 2

    def submit(self, items):
        self.held += len(items)
        self.most_held = max(self.most_held, self.held)

    def result(self, items):
        self.held -= len(items)
        lines = [str(item) for item in items if item < self.failing]
        failure = "no luck" if self.failing in items else None
        return lines, len(items) * PACE / 100, failure


def test_only_a_few_portions_exist_at_once():
    workers = Recorder()
    items = list(map(int, islice(shared_out(workers, 10**30), 25_000)))
    assert items == list(range(25_000)) and workers.most_held <= 600


def sampling_flags(line):
    return make_parser(["sample"]).parse_args(f"sample a {line}".split())


def numbers_to_77(count, start):
    if start == 77:
        raise ValueError("no luck")
    return [str(start)]


@pytest.mark.parametrize("cluster", [False, True])
def test_an_error_comes_after_the_same_lines_as_in_one_process(cluster):
    jobs = batch_of(numbers_to_77, sampling_flags("-n 1000 --jobs 3"), False)
    lines = []
    with pytest.raises(ValueError, match="no luck"):
        lines.extend(shared_out(Recorder(failing=77), 1000) if cluster else jobs)
    assert list(map(int, lines)) == list(range(77))


def test_memory_does_not_grow_with_the_count(monkeypatch):
    order = {"size": 5}, "json", []
    lines, peaks = partial(lines_of, specc.load(MOTZKIN).samples, order), []
    with open(os.devnull, "w") as nowhere:
        monkeypatch.setattr(sys, "stdout", nowhere)
        for count in 300, 3000:
            flags = sampling_flags(f"-n {count}")
            tracemalloc.start()
            write_batch(batch_of(lines, flags, False), flags, "")
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    assert peaks[1] < peaks[0] + 30_000


def test_line_breaks_in_texts_get_a_warning_and_nul_keeps_them_apart(cli):
    Path("a.cs").write_text(r'S = Regex("\s\S{3}")')
    line = "sample a.cs -n 100 --seed 1 --format text"
    plain, ended = cli(line), cli(f"{line} -0")
    assert plain.err.count("warning") == 1 and "-0" in plain.err and not ended.err
    assert list(map(len, ended.out.split("\0"))) == [4] * 100 + [0]
    assert ended.out.replace("\0", "\n") == plain.out


def test_a_folder_gets_a_new_file_for_each_object(cli):
    Path("out").mkdir()
    Path("out/000002.txt").write_text("mine")
    line = "sample motzkin.cs --size 1..9 -n 3 --seed 1"
    assert cli(f"{line} --format text --out-dir out") == (0, "", "")
    texts = [path.read_text() for path in sorted(Path("out").iterdir())]
    assert texts.pop(1) == "mine" and texts == cli(f"{line} --format text").out.split()
    cli(f"{line} --out-dir a/b --jobs 2")
    files = sorted(Path("a/b").glob("*.json"))
    assert "".join(path.read_text() for path in files) == cli(line).out
    assert cli(f"{line} --out-dir motzkin.cs").status == 2


def test_no_csv_header_opens_as_a_formula(cli):
    Path("a.cs").write_text('S = "=1+1" * "+" * "@a,b" * "a=b"')
    header, _ = csv.reader(io.StringIO(cli("sample a.cs --format csv").out))
    assert header == ["size", "+", "'=1+1", "'@a,b", "a=b"]


def test_ranges_and_no_repeats_from_the_command_line(cli):
    line = "sample motzkin.cs --size 0..5 --pooled --unique --seed 1"
    alone, shared = cli(f"{line} -n 17"), cli(f"{line} -n 17 --jobs 2")
    assert len(set(alone.out.splitlines())) == 17 and shared.out == alone.out
    assert "--unique needs one process" in shared.err
    status, out, err = cli(f"{line} -n 18 --format csv")
    assert (status, out) == (2, "") and "there are 17" in err
    assert cli("sample motzkin.cs --size 5..3").status == 2


@posix
@pytest.mark.parametrize("jobs", "12")
def test_a_closed_pipe_ends_quietly(script, jobs):
    with running([*script, *ENDLESS, "--jobs", jobs]) as job:
        job.stdout.close()
        assert job.stderr.read() == b""  # which ends only when the workers have too
        assert job.wait() == 0


@posix
@pytest.mark.parametrize("jobs", "12")
def test_ctrl_c_ends_quietly(cli, jobs):
    with running([*SPECC, "sample", "motzkin.cs", *ENDLESS, "--jobs", jobs]) as job:
        os.killpg(job.pid, signal.SIGINT)
        assert job.stdout.read() and job.stderr.read() == b""
        assert job.wait() == 130


@posix
def test_workers_do_not_outlive_a_killed_parent(script):
    with running([*script, *ENDLESS, "--jobs", "3"]) as job:
        job.kill()
        assert job.communicate(timeout=60)[1] == b""


@posix
def test_a_killed_job_is_an_error_and_not_a_hang(script):
    psutil = pytest.importorskip("psutil")
    with running([*script, *ENDLESS, "--jobs", "2"]) as job:
        psutil.Process(job.pid).children(recursive=True)[-1].kill()
        assert b"error: a job was killed" in job.communicate(timeout=60)[1]
        assert job.returncode == 2


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk(script):
    with open("/dev/full", "w") as full:
        done = subprocess.run(script, stdout=full, stderr=PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "error: cannot write the output: No space left on device\n"


def test_progress_shows_on_a_terminal(script):
    shown = on_terminal([*script, *ENDLESS], until=b"left")
    assert "of 1,000,000,000,000,000 (0%)" in shown


def test_a_scheduler_that_is_not_there(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("specc.cli.cluster.PATIENCE", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, out, err = cli(f"sample motzkin.cs --scheduler {address}")
    assert (status, out) == (
        2,
        "",
    ) and f"cannot reach a Dask scheduler at {address}" in err


def test_a_scheduler_without_dask(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = cli("sample motzkin.cs --scheduler tcp://127.0.0.1:1")
    assert status == 2 and "needs Dask" in err


WORKER = """
import asyncio, sys
sys.modules["specc"] = None  # so that importing it fails
from distributed import Worker

async def serve():
    local = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", dashboard=False)
    async with Worker(sys.argv[1], nthreads=2, **local) as worker:
        await worker.finished()

asyncio.run(serve())
"""


@posix
@pytest.mark.slow
def test_a_cluster_gives_the_same_bytes_though_a_worker_dies(cli):
    distributed = pytest.importorskip("distributed")
    line = "sample motzkin.cs --size 20 -n 4000 --seed 5"
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=0, scheduler_kwargs={"dashboard": False}, **local
    ) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-c", WORKER, address]
        workers = [
            subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            cluster.wait_for_workers(2, timeout=120)
            with running([*SPECC, *line.split(), "--scheduler", address]) as job:
                # Unread output holds the batch back, so this is in mid-run.
                head = job.stdout.read(100_000)
                assert job.poll() is None
                workers[0].kill()
                out, err = head + job.stdout.read(), job.stderr.read()
                assert (job.wait(), err) == (0, b"")
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert out.decode() == cli(line).out


@pytest.mark.parametrize(
    "name",
    ["motzkin", "lambda_terms"]
    + [
        pytest.param(name, marks=pytest.mark.slow)
        for name in ("dyck", "arithmetic", "json_documents", "rna", "mappings")
    ],
)
def test_the_command_draws_what_the_compiled_module_does(cli, name):
    """Though it plans no classic sampler, to do without SymPy."""
    spec = Path(__file__).parents[2] / "specs" / f"{name}.cs"
    drawn = specc.load(spec).samples(3, 3000, 0.1, seed=1)
    printed = cli("sample --size 3000 --tolerance 0.1 -n 3 --seed 1", str(spec)).out
    assert printed.splitlines() == [sample.to_json() for sample in drawn]
