import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import moevrp

SAMPLE = Path(__file__).parent / "samples" / "checkpoint-1.npz"  # jandaghi-15, after 3 generations


@pytest.fixture
def saved(tmp_path):
    return Path(shutil.copy(SAMPLE, tmp_path))


def resume(path, instance="jandaghi-15", **options):
    return moevrp.solve(instance, generations=5, checkpoint=path, resume=True, **options)


def test_the_kept_sample_of_format_1_resumes_with_its_history_and_plans(saved):
    result = resume(saved)
    assert [moment.generation for moment in result.history] == [1, 2, 3, 4, 5]
    assert moevrp.indicators(result.front, result.history[2].front).coverage == 1


@pytest.mark.parametrize("algorithm", ["nsga2", "moead", "nsga2-plain", "moead-plain", "nsga3"])
def test_an_interrupted_run_goes_on_and_loses_no_plan(tmp_path, algorithm):
    def stop(run):
        if run.generation == 3:
            run.interrupt()

    path = tmp_path / "checkpoint.npz"
    first = moevrp.solve(
        "jandaghi-15", algorithm=algorithm, generations=5, checkpoint=path, progress=stop
    )
    second = resume(path, algorithm=algorithm)
    assert (first.settings["interrupted"], first.settings["generations"]) == (True, 3)
    assert (second.settings["interrupted"], second.settings["generations"]) == (False, 5)
    assert moevrp.indicators(second, first).coverage == 1


def test_a_checkpoint_of_another_instance_or_objectives_is_refused(saved):
    for options in ({"instance": "jandaghi-10"}, {"objectives": "distance"}):
        with pytest.raises(moevrp.InputError, match="another instance or other objectives"):
            resume(saved, **options)


def test_a_newer_damaged_or_missing_checkpoint_is_refused(saved):
    np.savez(saved, header=json.dumps({"format": "moevrp-checkpoint/2"}))
    with pytest.raises(moevrp.InputError, match="newer version"):
        resume(saved)
    saved.write_bytes(SAMPLE.read_bytes()[:500])
    with pytest.raises(moevrp.InputError, match="damaged"):
        resume(saved)
    saved.unlink()
    with pytest.raises(moevrp.InputError, match="no checkpoint"):
        resume(saved)
