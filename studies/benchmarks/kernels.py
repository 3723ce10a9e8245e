"""What each use of Numba's private API buys, in compile time and in steps a second.

    python studies/benchmarks/kernels.py [VARIANT ...]

Each variant compiles into an empty cache in a process of its own. Times are processor seconds.
"""

import os
import subprocess
import sys
import tempfile
import time

VARIANTS = ("tuned", "no references", "reference counting", "no single pass", "plain")
MODELS = ("vrptw", "hetero", "bifuel", "periodic")


def leave_out(variant: str) -> None:
    """Switch one thing off, before any kernel is defined."""
    import numba

    from moevrp.engine import jit
    from moevrp.engine.jit import decorators

    if variant == "no references":
        jit.by_reference = numba.njit(inline="always")(lambda target: target)
    elif variant == "reference counting":
        del decorators._KERNEL["_nrt"]
    elif variant == "no single pass":
        del decorators._OPTIONS["pipeline_class"]


def measure() -> str:
    """A row of the table: seconds to compile the default search, then its steps a second."""
    import moevrp

    method = moevrp.algorithms.NSGA2(steps=3000, tuning={"partitioning": {"most_customers": 0}})
    instances = [moevrp.generate(model, 100, 0) for model in MODELS]
    began = time.process_time()
    method.prepare(moevrp.problem_for(instances[0]))
    cells = [f"{time.process_time() - began:.0f} s"]
    for instance in instances:
        objective, began = moevrp.problem_for(instance).objectives[0], time.process_time()
        options = {"generations": 2 if instance.model == "periodic" else 8, "threads": 1}
        result = moevrp.solve(instance, objectives=objective, algorithm=method, **options)
        cells.append(f"{result.settings['evaluations'] / (time.process_time() - began):,.0f}")
    return " | ".join(cells)


def main() -> None:
    if variant := os.environ.get("KERNEL_VARIANT"):
        leave_out(variant)
        print(f"| {variant} | {measure()} |")
        return
    print(f"| Variant | Compiling | {' | '.join(MODELS)} |", flush=True)
    for variant in sys.argv[1:] or VARIANTS:
        with tempfile.TemporaryDirectory() as cache:
            settings = {"KERNEL_VARIANT": variant, "MOEVRP_CACHE": cache}
            settings["MOEVRP_NUMBA"] = "plain" if variant == "plain" else "tuned"
            subprocess.run([sys.executable, __file__], env=os.environ | settings, check=True)


if __name__ == "__main__":
    main()
