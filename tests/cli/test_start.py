"""What only a real process shows: imports, signals, pipes, encodings and terminals."""

import os
import signal
import subprocess
import sys
import sysconfig
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import PIPE

import pytest
from processes import python

HANG = 60  # seconds; a guard against hanging, not a measure of speed
RUN = "from qcss_verify.cli.start import start; start()"
# A background job inherits an ignored SIGINT.
AS_IN_A_TERMINAL = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")
LINE_END = os.linesep.encode()


@contextmanager
def process(source, *arguments, env=None, **streams):
    with subprocess.Popen(
        [*python(AS_IN_A_TERMINAL + source), *map(str, arguments)],
        env=os.environ | (env or {}),
        **{"stdout": PIPE, "stderr": PIPE} | streams,
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def with_command(body):
    """The real entry point, running `body` as its command."""
    return f"""
import signal, sys, time
import click
from qcss_verify.cli import common, main, start
from qcss_verify.formats.atomic import atomic_path

def command():{body}

main.cli.get_command = lambda *_: click.command()(command)
sys.argv[1:], path = ["table"], sys.argv[-1]
start.start()
"""


def test_help_and_list_load_nothing_heavy():
    source = """
import sys
import sysconfig
from pathlib import Path
from click.testing import CliRunner
from qcss_verify.cli.main import cli

helps = [[name, "--help"] for name in cli.list_commands(None)]
for arguments in (["--help"], ["list"], ["list", "16"], *helps):
    assert CliRunner().invoke(cli, arguments).exit_code == 0, arguments
    heavy = {"numba", "llvmlite", "galois", "matplotlib", "scipy", "dask"} & set(sys.modules)
    assert not heavy, (arguments, heavy)
"""
    with process(source) as child:
        assert child.communicate(timeout=HANG) == (b"", b"")
        assert child.returncode == 0


@pytest.mark.parametrize(
    ("mishap", "code", "message"),
    [
        ("signal.raise_signal(signal.SIGINT)", 130, b"Interrupted.\n"),
        ("raise MemoryError", 3, b"Error: qcss-verify cannot start: MemoryError()" + LINE_END),
    ],
)
def test_a_mishap_while_the_first_library_loads(mishap, code, message):
    source = f"""
import signal, sys
def hook(event, details):
    if event == "import" and details[0] in ("click", "numpy"):
        {mishap}
sys.addaudithook(hook)
{RUN}"""
    with process(source, "list") as child:
        assert child.communicate(timeout=HANG) == (b"", message)
        assert child.returncode == code


@pytest.mark.parametrize(
    ("body", "code"),
    [
        # OpenMP does this when it lacks threads.
        pytest.param("import ctypes; ctypes.CDLL(None).exit(1)", 3, marks=needs_posix),
        pytest.param("import ctypes; ctypes.CDLL(None).exit(0)", 3, marks=needs_posix),
        ("sys.exit(1)", 1),
    ],
)
def test_only_the_command_chooses_the_exit_code(body, code):
    with process(with_command(f" print('said'); {body}")) as child:
        assert child.communicate(timeout=HANG) == (b"said" + LINE_END, b"")
        assert child.returncode == code


@needs_posix
def test_a_command_runs_where_no_thread_can_start():
    source = f"import threading; threading.stack_size(2**50); {RUN}"
    with process(source, "list") as child:
        assert (child.communicate(timeout=HANG)[1], child.returncode) == (b"", 0)


@needs_posix
def test_ctrl_c_while_compiling(tmp_path):
    arguments = ("verify", "16", "p=2", "n=4", "K=3")
    with process(RUN, *arguments, env={"NUMBA_CACHE_DIR": str(tmp_path)}) as child:
        assert b"Compiling" in child.stderr.readline()
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=HANG) == (b"", b"Interrupted.\n")
        assert child.returncode == 130


INTERRUPTED_WORK = {
    "swallowed": """
    with atomic_path(path):
        try:
            print("ready"); time.sleep(1000)
        except KeyboardInterrupt:
            pass
        time.sleep(1000)""",
    "wrapped": """
    with atomic_path(path):
        try:
            print("ready"); time.sleep(1000)
        except KeyboardInterrupt:
            raise SystemError from None""",
    "in a finaliser": """
    class Slow:
        def __del__(self):
            print("ready"); time.sleep(1000)
    with atomic_path(path):
        Slow()
        time.sleep(1000)""",
    "deaf": """
    with common.progress_bar():
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        print("ready"); time.sleep(1000)""",
}


@needs_posix
@pytest.mark.parametrize("work", INTERRUPTED_WORK)
def test_ctrl_c_gets_through_and_leaves_no_file(work, tmp_path):
    with process(with_command(INTERRUPTED_WORK[work]), tmp_path / "set.npz") as child:
        assert child.stdout.readline() == b"ready\n"
        child.send_signal(signal.SIGINT)
        _, errors = child.communicate(timeout=HANG)
    assert (child.returncode, errors.strip()) == (130, b"Interrupted.")
    assert list(tmp_path.iterdir()) == []


@needs_posix
def test_a_command_with_its_own_handler_cleans_up_in_peace():
    body = """
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append(1))
    with common.progress_bar():
        print("ready")
        while not heard:
            time.sleep(0.01)
        time.sleep(0.6)
        print("saved after", len(heard))
    sys.exit(130)"""
    with process(with_command(body)) as child:
        assert child.stdout.readline() == b"ready\n"
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=HANG) == (b"saved after 1\n", b"")
        assert child.returncode == 130


LOUD = """
    from qcss_verify.reporting.terminal.console import Terminal
    Terminal().labelled([("ϑ_max", "≤ √61")] * 200)
    print("τ × 2")
    common.warn("μ")"""


def test_a_closed_pipe_changes_no_exit_code():
    reader, writer = os.pipe()
    os.close(reader)
    with process(with_command(LOUD), stdout=writer, stderr=writer) as child:
        os.close(writer)
        assert child.wait(HANG) == 0


def test_a_closed_pipe_as_windows_reports_it():
    source = """
import errno, io
class Pipe(io.FileIO):
    def write(self, data):
        raise OSError(errno.EINVAL, "Invalid argument")
io.FileIO = Pipe
"""
    with process(source + with_command(LOUD)) as child:
        assert (child.communicate(timeout=HANG), child.returncode) == ((b"", b""), 0)


@needs_posix
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_a_failure():
    with open("/dev/full", "w") as full, process(with_command(LOUD), stdout=full) as child:
        _, errors = child.communicate(timeout=HANG)
    assert child.returncode == 3
    assert errors.startswith(b"Error: cannot write the output")


@pytest.mark.parametrize("encoding", ["ascii", "latin-1"])
def test_a_narrow_encoding_gets_symbols_spelled_out(encoding):
    with process(with_command(LOUD), env={"PYTHONIOENCODING": encoding}) as child:
        output, errors = child.communicate(timeout=HANG)
    assert (child.returncode, errors) == (0, b"Warning: mu" + LINE_END)
    lines = output.decode(encoding).splitlines()
    assert lines[0] == "vartheta_max <= sqrt 61"
    assert lines[-1] == ("tau x 2" if encoding == "ascii" else "tau × 2")


@needs_posix
@pytest.mark.parametrize(("quiet", "shown"), [(0, True), (10**6, False)])
def test_the_progress_bar_shows_on_a_terminal_once_the_work_is_long(quiet, shown):
    body = f"""
    from qcss_verify.reporting.terminal import progress
    progress._QUIET_SECONDS = {quiet}
    with common.progress_bar() as progress:
        for done in range(3):
            progress("[red]pairs", done, 4)
    print("result")"""
    screen, terminal = os.openpty()
    with process(with_command(body), stderr=terminal, env={"TERM": "xterm"}) as child:
        os.close(terminal)
        assert child.communicate(timeout=HANG)[0] == b"result\n"
    drawn = b""
    with suppress(OSError):  # Linux reports the end as an error
        while more := os.read(screen, 4096):
            drawn += more
    os.close(screen)
    if shown:
        assert all(part in drawn for part in (b"[red]pairs", b"50%", b"left"))
    else:
        assert drawn == b""


def test_an_ascii_stream_gets_symbols_spelled_out_in_straight_columns(tmp_path):
    store, texts = ("--db", tmp_path / "results.db"), []
    for words in (
        ("sweep", 17, "N=3..9", "--dry-run", *store),
        ("sweep", 17, "N=3..9", *store),
        ("report", store[1]),
    ):
        with process(RUN, *words, env={"PYTHONIOENCODING": "ascii"}) as child:
            texts.append(child.communicate(timeout=HANG)[0].decode("ascii").splitlines())
    assert len(texts[0][0]) == len(texts[0][1])
    assert any("vartheta_max" in line for line in texts[2])
    heading, *rows = (line for line in texts[2] if "Rate  " in line or "N^-" in line)
    assert {row.index("N^-") for row in rows} == {heading.index("Rate")}


def test_python_that_is_started_in_a_clone_finds_the_kernels():
    clone = Path(__file__).parents[2]
    if not (clone / "kernels").is_dir():
        pytest.skip("the tests run outside a clone")
    # Without `site`, nothing maps the folder of kernels into the package.
    code = "import qcss_verify as qv; assert qv.verify(17, N=3).verdict == 'attained'"
    places = {"PYTHONPATH": sysconfig.get_path("purelib")}
    subprocess.run(
        [sys.executable, "-S", "-c", code], cwd=clone, env=os.environ | places, check=True
    )
