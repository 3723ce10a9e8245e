"""The peer without windows: Vidal's hybrid genetic search, HGS-CVRP, through hygese."""

import hygese
import numpy as np

import moevrp


def shortest(instance: moevrp.Instance, seconds: float, seed: int) -> list[moevrp.Plan]:
    """The shortest plan that it finds for an instance with one depot and one type of vehicle."""
    nodes, limits = instance.nodes, hygese.AlgorithmParameters(timeLimit=seconds, seed=seed)
    data = {
        "x_coordinates": [node.x for node in nodes],
        "y_coordinates": [node.y for node in nodes],
        "distance_matrix": instance.km(0),
        "demands": [node.demand for node in nodes],
        "service_times": np.zeros(len(nodes)),
        "vehicle_capacity": instance.vehicles[0].capacity,
    }
    routes = hygese.Solver(limits, verbose=False).solve_cvrp(data).routes
    plan = moevrp.problem_for(instance).schedule(routes, weights={"distance": 1.0})
    return [] if moevrp.replay(instance, plan).violations else [plan]
