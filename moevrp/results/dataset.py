"""The variables of a result's Dataset, and the way back from them to plans and history.

Ragged axes are padded with -1 in whole numbers and NaN in the rest. Vehicles and fuels are
positions in the `vehicle_type` and `fuel_type` coordinates.
"""

import math
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
import xarray as xr

from moevrp.algorithms.protocol import Proof, Snapshot
from moevrp.model.depots import start_of
from moevrp.model.features import PAPERS_MEASURES
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES, UNITS
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.driver import COSTS, EMISSIONS
from moevrp.model.replay.plans import replay_all
from moevrp.model.replay.trace import Trace

Variables = dict[str, tuple[Any, ...]]

# The fields of LegTrace that become `leg_NAME`: units (None for an index) and meaning.
_DRIVEN = {
    "origin": (None, "node left"),
    "to": (None, "node reached"),
    "trip": (None, "trip within the tour"),
    "road": (None, "road taken"),
    "depart": ("min", "departure"),
    "arrival": ("min", "arrival"),
    "start": ("min", "start of service"),
    "finish": ("min", "end of service and refuelling"),
    "km": ("km", "length"),
    "speed": ("km/h", "mean speed in motion"),
    "load": ("units of demand", "load on board"),
    "litres": ("L", "fuel burnt"),
    "energy": ("kWh", "electricity used"),
    "co2": ("kg", "CO2 emitted"),
}
_CHOSEN = {
    "tour": (None, "tour within the plan"),
    "vehicle": (None, "position in vehicle_type"),
    "fuel": (None, "position in fuel_type"),
    "chosen_speed": ("km/h", "the driver's choice; NaN where traffic sets the speed"),
    "start_stated": (None, "1 if the plan states the start, 0 if it is the earliest possible"),
    "fuel_stated": (None, "1 if the plan states the fuel, 0 if it is the vehicle's first"),
}


def check_whole(dataset: xr.Dataset) -> None:
    """Raise KeyError for a variable that a Dataset of any version has, once it is upgraded."""
    legs = [f"leg_{name}" for name in _DRIVEN | _CHOSEN]
    skips = _skips([])
    for name in (*sorted(PAPERS_MEASURES), "cost_by_source", "co2_by_source", *legs, *skips):
        if name not in dataset:
            raise KeyError(name)


def upgraded(dataset: xr.Dataset) -> xr.Dataset:
    """Add what earlier files had no use for: amounts, electricity and customers left out."""
    if "refuel_chosen_amount" not in dataset:
        dataset = dataset.assign(_chosen_amounts([math.nan] * dataset["refuel_plan"].size))
    if dataset.attrs["format"] != "moevrp-result/1":
        return dataset
    km, (unit, meaning) = dataset["leg_km"], _DRIVEN["energy"]
    energy = (km.dims, 0 * km.values, {"long_name": meaning, "units": unit})
    return dataset.assign(_skips([]) | {"leg_energy": energy})


def with_later_measures(dataset: xr.Dataset, instance: Instance) -> xr.Dataset:
    """Add the measures and tanks that a Dataset was stored without, by replaying its plans."""
    lacking = [name for name in MEASURES if name not in dataset]
    if not lacking and "leg_level" in dataset:
        return dataset
    traces = replay_all(instance, plans_in(dataset, instance))
    return dataset.assign(_measures(lacking, traces) | _tanks(instance, traces))


def _measures(names: Sequence[str], plans: Sequence[Plan | Trace]) -> Variables:
    return {
        name: ("plan", [float(plan.measures[name]) for plan in plans], {"units": UNITS[name]})
        for name in names
    }


def fuel_names(instance: Instance) -> list[str]:
    """Every fuel that some vehicle burns, in order of first mention."""
    return list(dict.fromkeys(f.name for vehicle in instance.vehicles for f in vehicle.fuels))


def to_dataset(
    instance: Instance,
    objectives: Sequence[str],
    plans: Sequence[Plan],
    traces: Sequence[Trace],
    history: Sequence[Snapshot],
    proofs: Sequence[Proof],
) -> xr.Dataset:
    """Return the measures by plan, the schedule by leg, the history and any proofs."""
    coords = {
        "plan": np.arange(len(plans)),
        "objective": list(objectives),
        "vehicle_type": [vehicle.name for vehicle in instance.vehicles],
        "fuel_type": np.array(fuel_names(instance), dtype=str),
        "cost_source": np.array([*COSTS, "skipped"], dtype=str),
        "co2_source": np.array(EMISSIONS, dtype=str),
    }
    variables = _measures(MEASURES, plans) | _sources(traces)
    variables |= _schedule(instance, plans, traces) | _events(instance, plans) | _skips(traces)
    variables |= _tanks(instance, traces) | _history(history, len(objectives)) | _proofs(proofs)
    return xr.Dataset(variables, coords)


def _sources(traces: Sequence[Trace]) -> Variables:
    costs, emissions = [], []
    for trace in traces:
        driven = [sum((tour.costs[key] for tour in trace.tours), 0.0) for key in COSTS]
        costs.append([*driven, sum(trace.skipped.values(), 0.0)])
        emissions.append([sum((t.emissions[key] for t in trace.tours), 0.0) for key in EMISSIONS])
    return {
        "cost_by_source": (("plan", "cost_source"), costs, {"units": UNITS["cost"]}),
        "co2_by_source": (("plan", "co2_source"), emissions, {"units": UNITS["co2"]}),
    }


def _schedule(instance: Instance, plans: Sequence[Plan], traces: Sequence[Trace]) -> Variables:
    vehicles = {vehicle.name: k for k, vehicle in enumerate(instance.vehicles)}
    fuels: dict[str | None, int] = {name: k for k, name in enumerate(fuel_names(instance))}
    driven = attrgetter(*_DRIVEN)
    columns = _DRIVEN | _CHOSEN
    longest = max(sum(len(tour.legs) for tour in plan.tours) for plan in plans)
    table = np.full((len(plans), max(longest, 1), len(columns)), np.nan)
    for p, (plan, trace) in enumerate(zip(plans, traces, strict=True)):
        rows = [
            (
                *driven(done),
                t,
                vehicles[tour.vehicle],
                fuels.get(done.fuel, -1),
                np.nan if leg.speed is None else leg.speed,
                leg.start is not None,
                leg.fuel is not None,
            )
            for t, (tour, replayed) in enumerate(zip(plan.tours, trace.tours, strict=True))
            for leg, done in zip(tour.legs, replayed.legs, strict=True)
        ]
        table[p, : len(rows)] = np.reshape(rows, (-1, len(columns)))
    variables: Variables = {}
    for k, (name, (unit, meaning)) in enumerate(columns.items()):
        column = table[..., k]
        values = column.copy() if unit else np.nan_to_num(column, nan=-1).astype(np.int32)
        attrs = {"long_name": meaning} | ({"units": unit} if unit else {})
        variables[f"leg_{name}"] = (("plan", "leg"), values, attrs)
    return variables


def _tanks(instance: Instance, traces: Sequence[Trace]) -> Variables:
    """By leg and fuel. NaN stands for a fuel that the vehicle lacks, or a tank without a size."""
    fuels = fuel_names(instance)
    plans = [[leg for tour in trace.tours for leg in tour.legs] for trace in traces]
    minutes = np.full((len(plans), max(1, *map(len, plans))), np.nan)
    level, taken = np.full((2, *minutes.shape, len(fuels)), np.nan)
    for p, legs in enumerate(plans):
        minutes[p, : len(legs)] = [leg.refuelling for leg in legs]
        for f, name in enumerate(fuels):
            level[p, : len(legs), f] = [leg.tanks.get(name, math.nan) for leg in legs]
            taken[p, : len(legs), f] = [leg.taken.get(name, 0.0) for leg in legs]
    taken[np.isnan(level)] = np.nan
    level[np.isinf(level)] = np.nan
    units = sorted({fuel.unit for vehicle in instance.vehicles for fuel in vehicle.fuels})
    dims, unit = ("plan", "leg", "fuel_type"), " or ".join(units) or "L"
    return {
        "leg_level": (dims, level, {"long_name": "in the tank on arrival", "units": unit}),
        "leg_taken": (dims, taken, {"long_name": "refuelled after arrival", "units": unit}),
        "leg_refuelling": (dims[:2], minutes, {"long_name": "time to refuel", "units": "min"}),
    }


def _chosen_amounts(amounts: Sequence[float]) -> Variables:
    meaning = "the amount that the plan states; NaN for all that fits"
    attrs = {"long_name": meaning, "units": "L or kWh"}
    return {"refuel_chosen_amount": ("refuel", np.array(amounts, dtype=float), attrs)}


def _events(instance: Instance, plans: Sequence[Plan]) -> Variables:
    """Refuelling stops and pauses are rare, so each is one row that points at its plan and leg."""
    fuels = fuel_names(instance)
    refuels: list[tuple[int, int, int]] = []
    amounts: list[float] = []
    pauses: list[tuple[int, int, float, float]] = []
    for p, plan in enumerate(plans):
        for k, leg in enumerate(leg for tour in plan.tours for leg in tour.legs):
            if leg.refuel or leg.pauses:
                refuels += [(p, k, fuels.index(name)) for name in leg.refuel]
                amounts += [leg.amounts.get(name, math.nan) for name in leg.refuel]
                pauses += [(p, k, *pause) for pause in leg.pauses]
    filled = np.array(refuels, dtype=np.int32).reshape(-1, 3)
    paused = np.array(pauses, dtype=float).reshape(-1, 4)
    return {
        "refuel_plan": ("refuel", filled[:, 0]),
        "refuel_leg": ("refuel", filled[:, 1]),
        "refuel_fuel": ("refuel", filled[:, 2]),
        **_chosen_amounts(amounts),
        "pause_plan": ("pause", paused[:, 0].astype(np.int32)),
        "pause_leg": ("pause", paused[:, 1].astype(np.int32)),
        "pause_from": ("pause", paused[:, 2], {"units": "min"}),
        "pause_until": ("pause", paused[:, 3], {"units": "min"}),
    }


def _skips(traces: Sequence[Trace]) -> Variables:
    """A row for each customer that a plan leaves out."""
    rows = [(p, *skip) for p, trace in enumerate(traces) for skip in trace.skipped.items()]
    plan, node, cost = np.array(rows, dtype=float).reshape(-1, 3).T
    return {
        "skip_plan": ("skip", plan.astype(np.int32)),
        "skip_node": ("skip", node.astype(np.int32)),
        "skip_cost": ("skip", cost, {"units": UNITS["cost"]}),
    }


def _history(history: Sequence[Snapshot], objectives: int) -> Variables:
    widest = max((len(snapshot.front) for snapshot in history), default=0)
    fronts = np.full((len(history), widest, objectives), np.nan)
    for k, snapshot in enumerate(history):
        fronts[k, : len(snapshot.front)] = np.reshape(snapshot.front, (-1, objectives))
    return {
        "history_seconds": ("snapshot", [float(s.seconds) for s in history], {"units": "s"}),
        "history_generation": ("snapshot", np.array([s.generation for s in history], np.int64)),
        "history_evaluations": ("snapshot", np.array([s.evaluations for s in history], np.int64)),
        "history_front": (("snapshot", "point", "objective"), fronts),
    }


def _proofs(proofs: Sequence[Proof]) -> Variables:
    if not proofs:
        return {}
    return {
        "proof_status": ("plan", [proof.status for proof in proofs]),
        "proof_bound": ("plan", [float(proof.bound) for proof in proofs]),
        "proof_gap": ("plan", [float(proof.gap) for proof in proofs]),
        "proof_seconds": ("plan", [float(proof.seconds) for proof in proofs], {"units": "s"}),
    }


def _rows(dataset: xr.Dataset, prefix: str, names: str) -> list[tuple[Any, ...]]:
    columns = (dataset[prefix + name].values.tolist() for name in names.split())
    return list(zip(*columns, strict=True))


def plans_in(dataset: xr.Dataset, instance: Instance) -> tuple[Plan, ...]:
    """Return the plans that `to_dataset` was given."""
    vehicles = dataset["vehicle_type"].values.tolist()
    depots = [start_of(vehicle) for vehicle in instance.vehicles]
    fuels = dataset["fuel_type"].values.tolist()
    refuels: dict[tuple[int, int], tuple[str, ...]] = {}
    amounts: dict[tuple[int, int], dict[str, float]] = {}
    for p, k, fuel, amount in _rows(dataset, "refuel_", "plan leg fuel chosen_amount"):
        refuels[p, k] = (*refuels.get((p, k), ()), fuels[fuel])
        if not math.isnan(amount):
            amounts.setdefault((p, k), {})[fuels[fuel]] = amount
    pauses: dict[tuple[int, int], tuple[tuple[float, float], ...]] = {}
    for p, k, begin, until in _rows(dataset, "pause_", "plan leg from until"):
        pauses[p, k] = (*pauses.get((p, k), ()), (begin, until))

    def leg(p: int, k: int, row: tuple[Any, ...]) -> Leg:
        to, depart, start, speed, road, fuel, start_stated, fuel_stated = row[2:]
        return Leg(
            to,
            depart,
            start if start_stated else None,
            None if speed != speed else speed,
            road,
            fuels[fuel] if fuel_stated and fuel >= 0 else None,
            refuels.get((p, k), ()),
            pauses.get((p, k), ()),
            amounts.get((p, k), {}),
        )

    plans = []
    names = "tour vehicle to depart start chosen_speed road fuel start_stated fuel_stated"
    for p in range(dataset.sizes["plan"]):
        one = dataset.isel(plan=p)
        runs = groupby(enumerate(_rows(one, "leg_", names)), key=lambda item: item[1][:2])
        tours = tuple(
            Tour(vehicles[vehicle], tuple(leg(p, k, row) for k, row in rows), depots[vehicle])
            for (tour, vehicle), rows in runs
            if tour >= 0
        )
        plans.append(Plan(tours, {name: float(one[name]) for name in MEASURES if name in one}))
    return tuple(plans)


def skipped_in(dataset: xr.Dataset, plan: int) -> dict[int, float]:
    """Return the cost of each customer that a plan leaves out, by node."""
    own = dataset["skip_plan"].values == plan
    nodes, costs = (dataset[name].values[own].tolist() for name in ("skip_node", "skip_cost"))
    return dict(zip(nodes, costs, strict=True))


def history_in(dataset: xr.Dataset) -> tuple[Snapshot, ...]:
    """Return the snapshots that `to_dataset` was given."""
    clocks = _rows(dataset, "history_", "seconds generation evaluations")
    return tuple(
        Snapshot(seconds, generation, evaluations, front[~np.isnan(front).any(axis=1)])
        for (seconds, generation, evaluations), front in zip(
            clocks, dataset["history_front"].values, strict=True
        )
    )
