"""The models by name: their problems, their generators and the bundled examples."""

from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from moevrp.formats.solutions import published_measure
from moevrp.model.errors import InputError, unknown
from moevrp.model.features import FLEETS, Feature, features_of
from moevrp.model.instance import Instance
from moevrp.model.limits import LIMITS
from moevrp.problems.dressing import dressed
from moevrp.problems.generator import Generator
from moevrp.problems.models.bifuel import BifuelProblem
from moevrp.problems.models.custom import CustomProblem
from moevrp.problems.models.electric import ElectricProblem
from moevrp.problems.models.hetero import HeteroProblem
from moevrp.problems.models.multigraph import MultigraphProblem
from moevrp.problems.models.periodic import PeriodicProblem
from moevrp.problems.models.prp import PrpProblem
from moevrp.problems.models.speed_limit import SpeedLimitProblem
from moevrp.problems.models.vrptw import VrptwProblem
from moevrp.problems.problem import RoutingProblem

Problem = TypeVar("Problem", bound=type[RoutingProblem])

_EXAMPLES = Path(__file__).parent / "examples"
_MODELS: dict[str, type[RoutingProblem]] = {
    problem.model: problem
    for problem in (
        *(HeteroProblem, SpeedLimitProblem, MultigraphProblem, PeriodicProblem, BifuelProblem),
        *(PrpProblem, VrptwProblem, ElectricProblem, CustomProblem),
    )
}


def register(problem: Problem) -> Problem:
    """Add a `problem`, a subclass of `RoutingProblem`, under its `model`. It is a decorator.

    If it has a `generator` attribute, a `Generator` subclass, `generate` and `read` use that.
    """
    taken = _MODELS.get(problem.model)
    if taken and taken.__qualname__ != problem.__qualname__:
        raise InputError(f"model: {problem.model!r} is taken; give the class a `model` of its own")
    _MODELS[problem.model] = problem
    return problem


def models() -> list[str]:
    """The names of the models."""
    return list(_MODELS)


def problem_for(
    instance: Instance, objectives: str | Iterable[str] | None = None
) -> RoutingProblem:
    """Return the pymoo problem of an instance.

    Args:
        instance: From `read` or `generate`, say.
        objectives: One to four measures. Default: those of the instance's model.
    """
    problem = _problem(instance.model)
    return problem(instance, _defaults(problem, instance) if objectives is None else objectives)


def _defaults(problem: type[RoutingProblem], instance: Instance) -> tuple[str, ...]:
    """A model's objectives, unless they would overlook what the instance is about.

    The variants of VRPLIB have one objective. Without a `cost`, the best plan serves no customer
    that is optional.
    """
    features, usual = features_of(instance), problem.default_objectives
    if problem is VrptwProblem and features & FLEETS & ~Feature.OTHER_CAPACITIES:
        return (published_measure(instance),)
    if features & Feature.OPTIONAL_CUSTOMERS and not {"cost", "total_cost", "unserved"} & {*usual}:
        return ("cost", *usual[1:])
    return usual


def generate(model: str, customers: int, seed: int = 0, **parameters: Any) -> Instance:
    """Draw a feasible instance by a model's experiment design, the same one for the same seed.

    Args:
        model: Its name, such as "bifuel".
        customers: How many.
        seed: Of the random draw.
        **parameters: Of its generator. `moevrp generate MODEL --list` shows them.
    """
    generator = _generator(model, parameters)
    most = LIMITS["customers"]
    if not isinstance(customers, Integral) or not 1 <= customers <= most:
        raise InputError(f"customers: must be from 1 to {most}, not {customers}")
    try:
        instance = generator.generate(customers, _random(seed))
    except NotImplementedError:
        raise InputError(f"model: {model!r} has no generator") from None
    return instance.replace(name=f"{model}-{customers}-s{seed}", model=model)


def dress(instance: Instance, model: str, seed: int = 0, **parameters: Any) -> Instance:
    """Give an instance's customers another model's fleet, roads and prices."""
    if model == instance.model and not parameters:
        return instance
    result = dressed(instance, model, _generator(model, parameters), _random(seed))
    return result.replace(name=instance.name, model=model)


def generator_of(model: str) -> type[Generator]:
    """A model's generator class, whose fields are its parameters."""
    return getattr(_problem(model), "generator", Generator)


def examples() -> list[str]:
    """The names of the bundled instances."""
    return sorted(path.stem for path in _EXAMPLES.glob("*.json"))


def example_path(name: str) -> Path | None:
    """The file of a bundled instance, or None if there is none of that name."""
    return _EXAMPLES / f"{name}.json" if name in examples() else None


def _problem(model: str) -> type[RoutingProblem]:
    if model not in _MODELS:
        raise InputError(f"model: {unknown('model', model, _MODELS)}")
    return _MODELS[model]


def _generator(model: str, parameters: dict[str, Any]) -> Generator:
    design = generator_of(model)
    for name in parameters:
        if name not in design.model_fields:
            raise InputError(f"{model}: {unknown('parameter', name, design.model_fields)}")
    try:
        return design(**parameters)
    except ValidationError as error:
        fault = error.errors()[0]
        field = ".".join(map(str, fault["loc"]))
        raise InputError(f"{model}: {field}: {fault['msg']}, not {fault['input']!r}") from None


def _random(seed: int) -> np.random.Generator:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: must be a whole number, 0 or more, not {seed}")
    return np.random.default_rng(seed)
