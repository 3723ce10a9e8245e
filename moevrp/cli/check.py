"""`moevrp check`."""

import os
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from moevrp.cli import options
from moevrp.model.errors import InfeasibleError, InputError
from moevrp.model.measures import DEFINITIONS

if TYPE_CHECKING:
    from moevrp.model.instance import Instance
    from moevrp.problems.checking import Verdict

SHOWN = 20  # violations of a plan


def command(
    instance: options.InstanceArgument,
    plans: Annotated[
        str | None,
        Argument(
            metavar="[PLANS]",
            help="plans.json, a published solution, or a route a line. Omit to check the instance.",
        ),
    ] = None,
    model: options.Model = None,
    customers: options.Customers = None,
    rounding: options.Round = None,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    times: options.Times = None,
    time_unit: options.TimeUnit = None,
    map_file: options.Map = None,
    encoding: options.Encoding = None,
    out: Annotated[str | None, Option(help="Write the scored plans to this JSON file.")] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Replay plans or score your own routes, and list every broken rule."""
    from moevrp.formats.plans_json import write_plans
    from moevrp.problems.checking import check
    from moevrp.problems.loading import read

    if out and plans is None:
        raise InputError("--out needs PLANS to score")
    if out and os.path.exists(out) and not overwrite:
        raise InputError(f"{out}: exists already; use --overwrite to replace it")
    loaded = read(
        instance,
        model=model,
        customers=customers,
        round=rounding,
        fleet=fleet,
        distances=distances,
        times=times,
        time_unit=time_unit,
        map=map_file,
        encoding=encoding,
    )
    if plans is None:
        _check_instance(loaded)
        return
    verdicts = check(loaded, plans, encoding=encoding)
    _report(verdicts)
    if not all(verdict.ok for verdict in verdicts):
        raise Exit(1)
    if out:
        write_plans(out, ["total_cost"], [verdict.plan for verdict in verdicts])


def _check_instance(instance: "Instance") -> None:
    from moevrp.cli.overview import size
    from moevrp.model.infeasibility.diagnosis import diagnose

    if reasons := diagnose(instance):
        raise InfeasibleError("\n  ".join([f"{instance.name} has no feasible plan:", *reasons]))
    print(
        f"{instance.name} is a valid {instance.model} instance of {size(instance)}, "
        "with no evident obstacle to a plan"
    )


def _report(verdicts: "list[Verdict]") -> None:
    if len(verdicts) == 1:
        width = max(map(len, DEFINITIONS))
        for name, value in verdicts[0].measures.items():
            measure = DEFINITIONS[name]
            places = 0 if measure.counts else 3
            print(f"{name:<{width}} {value:>14.{places}f} {measure.suffix}".rstrip())
    for number, verdict in enumerate(verdicts):
        for violation in verdict.violations[:SHOWN]:
            print(f"plan {number}: {violation.message}")
        if len(verdict.violations) > SHOWN:
            print(f"plan {number}: and {len(verdict.violations) - SHOWN} more")
    if failed := sum(not verdict.ok for verdict in verdicts):
        print(f"Failed: {failed} of {len(verdicts)} checked")
    elif verdicts[0].cost_differs:
        print("OK: the plan keeps every rule, but its stated cost differs")
    else:
        subject = "the plan keeps" if len(verdicts) == 1 else f"all {len(verdicts)} plans keep"
        print(f"OK: {subject} every rule, and the measures replay")
