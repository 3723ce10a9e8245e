import os
import subprocess
import sys

import pytest

SOURCES = {
    "limits.py": "STEP = {}\n",
    "inner.py": (
        "from limits import STEP\nfrom moevrp.engine.jit import kernel\n\n"
        "@kernel\ndef value(x):\n    return x + STEP\n"
    ),
    "outer.py": (
        "from inner import value\nfrom moevrp.engine.jit import entry\n\n"
        "@entry\ndef answer(x):\n    return value(x[0])\n"
    ),
}


@pytest.fixture
def start(tmp_path):
    def run(step=1, argument="(0,)", **places):
        for name, text in SOURCES.items():
            if not (tmp_path / name).exists() or (tmp_path / name).read_text() != text.format(step):
                (tmp_path / name).write_text(text.format(step))
        script = f"from outer import answer; print(answer({argument}))"
        env = os.environ | {"MOEVRP_CACHE": str(tmp_path / "cache")} | places
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(
            [sys.executable, "-B", "-c", script], cwd=tmp_path, env=env, **pipes
        )

    return run


def ending(process):
    """What it printed, and whether it said that it was compiling."""
    out, errors = process.communicate()
    assert process.returncode == 0, errors
    return out.strip(), "Compiling" in errors


def test_kernels_compile_once_with_a_notice_and_again_when_what_they_reach_changes(start, tmp_path):
    runs = [ending(start(step)) for step in (1, 1, 2)]
    assert runs == [("1", True), ("1", False), ("2", True)]
    assert not list(tmp_path.rglob("*.nbi")), "nothing may be written beside the sources"


def test_kernels_run_without_a_writable_cache(start, tmp_path):
    (tmp_path / "blocked").touch()
    nowhere = str(tmp_path / "blocked" / "cache")
    process = start(MOEVRP_CACHE=nowhere, XDG_CACHE_HOME=nowhere, TMPDIR=str(tmp_path))
    assert ending(process) == ("1", True)


def test_a_damaged_entry_is_a_miss_and_is_replaced(start, tmp_path):
    ending(start())
    (stored,) = (tmp_path / "cache").iterdir()
    whole = stored.read_bytes()
    half = len(whole) // 2
    flipped = whole[:half] + bytes([whole[half] ^ 1]) + whole[half + 1 :]
    for damaged in (b"", whole[:half], flipped):
        stored.write_bytes(damaged)
        assert ending(start()) == ("1", True)
    assert ending(start()) == ("1", False)


def test_first_runs_that_race_with_different_types_never_get_each_others_code(start):
    arguments = ("(0,)", "(0.5,)")
    for _ in range(2):
        racing = [start(argument=argument) for argument in arguments]
        assert [ending(process)[0] for process in racing] == ["1", "1.5"]
