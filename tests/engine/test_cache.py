import os
import shutil
import subprocess
import sys
from pathlib import Path

import moevrp

KERNELS = {
    "inner.py": "from moevrp.engine.jit import kernel\n\n@kernel\ndef value():\n    return {}\n",
    "outer.py": (
        "from moevrp.engine.inner import value\nfrom moevrp.engine.jit import entry\n\n"
        "@entry\ndef answer():\n    return value()\n"
    ),
}


def test_kernels_compile_once_with_a_notice_and_again_when_a_callee_changes(tmp_path):
    package = tmp_path / "moevrp"
    shutil.copytree(Path(moevrp.__file__).parent, package, ignore=shutil.ignore_patterns("*.pyc"))
    (tmp_path / "blocked").touch()

    def call(number, **places):
        for name, text in KERNELS.items():
            (package / "engine" / name).write_text(text.format(number))
        script = "from moevrp.engine.outer import answer; print(answer())"
        env = os.environ | {"MOEVRP_CACHE": str(tmp_path / "cache"), "PYTHONPATH": ""} | places
        command = [sys.executable, "-B", "-c", script]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.stdout.strip(), "Compiling" in done.stderr

    assert [call(1), call(1), call(2)] == [("1", True), ("1", False), ("2", True)]
    assert not list(package.rglob("*.nbi")), "the installed package must never be written to"
    nowhere = str(tmp_path / "blocked" / "cache")
    assert call(3, MOEVRP_CACHE=nowhere, XDG_CACHE_HOME=nowhere, TMPDIR=str(tmp_path)) == (
        "3",
        True,
    )
