"""The scheduler's charging plans against the optimal ones of frvcpy, on published routes.

python studies/benchmarks/charging.py FOLDER/evrp-nl
"""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import typer
from frvcpy import solver, translator

import moevrp


def main(folder: Path) -> None:
    """Take the stations out of each route in FOLDER/solutions, and have both put them back."""
    gaps = []
    for path in sorted((folder / "solutions").glob("*.xml")):
        instance = moevrp.read(folder / path.name)
        problem = moevrp.problem_for(instance, "total_cost")
        theirs = translator.translate(str(folder / path.name))
        for route in ElementTree.parse(path).iter("route"):
            nodes = [int(node.attrib["id"]) for node in route.iter("node")]
            stops = [node for node in nodes if node and node not in instance.stations]
            hours, _ = solver.Solver(theirs, [0, *stops, 0], theirs["max_q"]).solve()
            plan = problem.schedule([stops])
            assert all(flaw.tour is None for flaw in moevrp.replay(instance, plan).violations)
            gaps.append(100 * (plan.measures["duration"] / 60 / hours - 1))
    print(f"{len(gaps)} routes: {np.mean(gaps):.4f}% above the optimum on average, ", end="")
    print(f"from {min(gaps):.4f}% to {max(gaps):.4f}%")


if __name__ == "__main__":
    typer.run(main)
