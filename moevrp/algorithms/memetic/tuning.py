"""Every number that steers the memetic search, with the reason for it.

Temperatures are in units of a plan's mean cost per leg, so no number here depends on units. Bred
children are colder where long legs to the depot swell that mean, as few steps change those. A pair
is the least and the most of a value that is otherwise derived from the instance.
"""

from typing import Annotated

from pydantic import AfterValidator, Field

from moevrp.engine.scheduling.workspace import WIDEST
from moevrp.model.fields import Amount, Count, Part, Positive, in_order

Chance = Annotated[Amount, Field(le=1)]
Share = Annotated[Positive, Field(le=1)]
Several = Annotated[Count, Field(ge=1)]
Width = Annotated[Several, Field(le=WIDEST)]
Span = Annotated[tuple[Positive, Positive], AfterValidator(in_order)]
Chances = Annotated[tuple[Chance, Chance], AfterValidator(in_order)]


class Ruin(Part):
    """What a step removes."""

    removed_share: Positive = 0.6
    """Mean customers removed, as a share of a tour's: a long tour needs a large hole to change."""
    removed: Span = (10, 15)
    """Its limits. Fewer rarely leave a local optimum, and more are rarely put back as well."""
    removed_if_slow: Positive = 6
    """The least where parallel roads or tanks make scheduling slow."""
    string_share: Positive = 0.7
    """The most removed from one route, as a share of a tour's, so that something of it stays."""
    string: Span = (10, 30)
    """Its limits, those that Christiaens and Vanden Berghe use for short and for long tours."""
    split: Chance = 0.5
    """That a string leaves a run of customers in place, which opens two gaps far apart."""
    short_run: Chance = 0.1
    """That this run ends at a customer. Low, so that the two gaps are indeed far apart."""
    at_once: Chance = 0.7
    """That all strings are from one time of day. The rest let customers move to another."""
    time_reach: Amount = 3
    """The stops' worth of time by which they may differ: about half a string."""
    swap_tails: Chance = 0.15
    """That two ruined routes exchange their ends, which reinsertion would take many steps to do."""
    split_route: Chance = 0.04
    """That a ruined route is cut in two, where a smaller vehicle or a later start can pay."""
    merge_trips: Chance = 0.5
    """That a depot call in a string goes if its trips fit in one. Even, as either may be best."""
    ruin_absent: Chance = 0.5
    """That a step ruins round a customer who is left out. The rest make room elsewhere."""
    economise: Chance = 0.5
    """That a ruined route first moves to its cheapest type. The rest keep their spare room."""
    retype: Chance = 0.1
    """That one gets a random type, since a larger one only pays after it has been filled."""
    recalled: Positive = 14
    """Mean optional customers nearby who were left out and get a chance: about as many as go."""
    venture: Chance = 0.1
    """That a tour's worth of them get a new route instead, as fewer could not pay for the way."""


class Recreate(Part):
    """How the removed customers are put back."""

    blinks: Amount = 0.5
    """Over the customers, the chance to overlook a place. A small instance needs more noise."""
    blink: Chances = (0.01, 0.1)
    """Its limits. The least is that of Christiaens and Vanden Berghe."""
    new_route: Chances = (0.03, 0.2)
    """Limits on the chance, 1 / customers, to open a route that a lone customer cannot pay for."""
    neighbours: Several = 20
    """Insertion looks beside this many customers, so that a step's time hardly grows with size."""
    narrow_window: Chance = 0.25
    """The share of the day under which a window is narrow: few neighbours then suit it."""
    narrow_reach: Several = 3
    """Times as many neighbours for such a customer."""
    narrow_from: Count = 120
    """Customers above which that holds. Below, the usual neighbours cover much of the map."""
    full_scan: Chance = 0.01
    """That a step looks everywhere all the same, so that no place is out of reach."""
    most_sorted: Count = 100
    """More absent customers are taken in random order, since the sort takes quadratic time."""
    probes: Annotated[Several, Field(le=100)] = 3
    """Places that a careful step schedules for each customer. Each takes a scheduler's run."""
    careful: Chance = 0.15
    """That a step is careful where the estimate is rough, or the instance tiny."""
    careful_when_short: Chance = 0.5
    """The same while customers are left out, when the estimate's places evidently fail."""
    urgency: Positive = 1
    """In legs, the most that a step pays to leave out an easier customer. More wastes room."""
    eager: Chance = 0.5
    """That a step takes optional customers at a loss, as a group may pay where none alone does."""
    eagerness: Annotated[Amount, Field(ge=1)] = 5
    """The most that one may then cost, in times what leaving it out would."""
    tiny: Count = 20
    """Customers up to which scheduling is so cheap that care always pays."""


class Screening(Part):
    """How far the surrogate is trusted, and how finely routes are scheduled."""

    margin: Amount = 2
    """Typical errors by which a step's estimate may miss and still be scheduled. Few miss more."""
    error_memory: Share = 0.01
    """The weight of the latest step in that typical error, which so follows the cooling."""
    unscreened: Chance = 0.02
    """Steps that are scheduled whatever their estimate, or its error could never be seen."""
    sure_only: Chance = 0.2
    """Steps that refuse an insertion for its work only if top speed could not save it."""
    least_caution: Amount = 0.75
    """In the others, the least share of the estimated driving time that counts as work."""
    caution_range: Amount = 0.3
    """The most that is added to it at random, as the estimate errs to either side."""
    speeding_share: Amount = 0.6
    """Of the cost of a minute saved at top speed, since the first minutes come cheaper."""
    smoothed_charges: Chance = 0.4
    """Of period charges, spread over the day so that saving minutes counts before it pays."""
    station_detour: Amount = 1
    """A call's detour, in times the way from a customer to the nearest station."""
    sampled_customers: Several = 50
    """Whose arcs set each vehicle type's rates. These are means, so a sample will do."""
    width: Width = 8
    """Labels kept at a stop in the search. A schedule's time grows with its square."""
    final_width: Width = 24
    """The same for a plan that is handed back, which is rare enough to do thoroughly."""


class Overloads(Part):
    """Exceeding capacity at a fine, in children that minimise only distance or vehicles."""

    chance: Chance = 0.7
    """That a bred child may. Where no vehicle has room at all, only the others get anywhere."""
    most_overload: Amount = 0.2
    """As a share of the smallest vehicle: about a customer, which is all that an exchange needs."""
    fine: Positive = 10
    """The first, in legs for a mean demand. High, so that the parent is not lost at once."""
    least_fine: Share = 0.03
    """As a share of that, so that it recovers soon once capacity binds."""
    fine_change: Share = 0.005
    """By which it changes in a step, so that it settles within a small part of a child."""
    drivable: Chance = 0.15
    """The share of steps that should end with no overload. More would keep good plans apart."""


class Packing(Part):
    """Short tours that pay by the period, where only tiny, careful steps succeed."""

    longest_tour: Amount = 10
    """Mean customers up to which tours count as short: one of them then moves a whole charge."""
    removed: Positive = 2.5
    """As in `Ruin`. More are almost never packed again."""
    string: Positive = 2
    """As in `Ruin`, so that a step reaches several tours."""
    neighbours: Several = 50
    """As in `Recreate`. Room in a period matters more than distance."""
    probes: Annotated[Several, Field(le=100)] = 8
    """As in `Recreate`. The estimate cannot tell where a charge is saved."""
    cold: Amount = 0.3
    """The least temperature. Charges come in steps, and a colder search stays on one."""


class Breeding(Part):
    """Where children come from."""

    founding_steps: Count = 300
    """For the first plan of each objective, which only has to show the front's scale."""
    founding_heat: Positive = 0.3
    """Their temperature. So few steps could not recover from more."""
    crossover: Chance = 0.7
    """That a child is crossed. The rest go on improving one parent."""
    fresh: Chance = 0.1
    """That a later child is built from nothing, which keeps a small population varied."""
    elite: Chance = 0.15
    """That the first parent is the archive's best. More often would leave one family."""
    most_shrinking: Chance = 0.5
    """The most children that try to do with a tour fewer, which many cannot."""
    fleet_share: Chance = 0.6
    """Of its steps, after which such a child gives up, since the rest could not polish it."""
    most_replaced: Several = 2
    """Members of MOEA/D's population that one child replaces, which keeps it varied."""


class Spending(Part):
    """How the budget is divided, and how hot each child is."""

    brood: Several = 4
    """Children in a generation: enough for a few threads, and few enough for quick feedback."""
    child_steps: Positive = 15_000
    """At 100 customers, about what settles a crossed child. Less below, and twice from 200."""
    least_child_steps: Several = 1000
    """With fewer, the time in Python would exceed that in the search."""
    wide: Amount = 1500
    """Steps a customer, at 100 customers, from which crossover beats one cooling."""
    least_generations: Several = 12
    """Of wide breeding, so that children get to be parents."""
    stages: Several = 30
    """Generations of a slow cooling for each objective, after which threads share their plans."""
    least_steps: Amount = 4
    """For each customer in a stage, so that taking a plan in and writing it back stays small."""
    full_heat: Positive = 1000
    """Steps a customer and objective under which a cooling starts less hot, to recover in time."""
    least_heat: Share = 0.03
    """The least share of the heat that is left then, so that it still anneals."""
    founders: Count = 12
    """Children built from nothing at the start, to fill the population."""
    founding_share: Chance = 0.3
    """The most of the budget that they get, so that crossover has the larger part."""
    long_tour: Positive = 12
    """Tours of more stops start hotter, since their steps change more legs."""
    most_heat: Positive = 3
    """The most times hotter, since a step removes no more from still longer tours."""
    slow_hot: Positive = 3
    """The start of a slow cooling, at which whole tours are still rearranged."""
    slow_cold: Positive = 0.04
    """Its end. Colder steps would find less than the time is worth."""
    founder_hot: Positive = 1
    """The start for a founder, which has nothing to lose."""
    early_hot: Positive = 0.35
    """The start for a first child, which should keep most of its parents."""
    late_hot: Positive = 0.14
    """The start for a last child, which only polishes."""
    cold: Positive = 0.015
    """The end for each, at which hardly a worse step is accepted."""


class Branching(Part):
    """One slow cooling for a whole front."""

    forks: Chances = (0.3, 0.75)
    """The shares of the cooling after which the ends and the middle, then the lowest total cost,
    get walkers. The former need the heat to rebuild tours, and the latter has less far to go."""
    quick: Positive = 2
    """Times as many steps for the shortest plan's walker, whose steps take half as long."""
    filling: Annotated[Chance, Field(lt=1)] = 0.22
    """Of the budget, for short runs between the walkers' plans. More would leave the ends worse."""
    filling_stages: Several = 280
    """Such runs that the whole budget would buy. Each halves a hole, so many short ones do best."""
    filling_hot: Positive = 0.1
    """Their start, cold enough to leave most routes as they are."""
    wide_hole: Share = 0.1
    """Of an objective's range. A front that was bred is only filled if it has a wider one."""
    holes: Chance = 0.9
    """That one aims at a hole. The rest polish the ends and the lowest total cost."""
    grafts: Chance = 0.5
    """That it takes half its tours from each side. The rest walk from one, at most halfway."""
    pull: Annotated[Amount, Field(ge=1)] = 20
    """The most times that a walk favours the objective across the hole, to get it moving."""
    cuts: Several = 3
    """Ways to halve the tours that a graft tries, for the one with the shortest seam."""
    seam_hot: Positive = 0.3
    """The start for mending that seam. Hotter, it would drift back to one of the sides."""


class Scalarisation(Part):
    """Which weighting of the objectives a child gets."""

    least_share: Share = 1e-4
    """Of each objective, so that no end of the front is weakly dominated."""
    end: Chance = 0.2
    """That a child aims at one given end, which a random weighting would never hit."""
    most_ends: Chance = 0.4
    """The same for all ends together, so that the middle gets most children."""
    total_cost: Chance = 0.3
    """That it aims at the lowest total cost, the point that the papers and most users ask for."""
    usual_spread: Positive = 0.05
    """A front's width relative to its values, assumed until there are two plans."""
    least_spread: Positive = 0.002
    """The least that is assumed later, so that two near-equal plans do not set the scale."""


class Balancing(Part):
    """The limit on each tour that stands in for a weight on `longest`."""

    skew: Positive = 1.5
    """Above 1, more limits are tight, where the other objectives rise most steeply."""
    presses: Chance = 0.7
    """That a child at the balanced end tries to lower it. The rest make it cheaper."""
    cut: Span = (0.003, 2)
    """The share of the way to a floor that it tries, 1 at most. A small fleet stops far short."""
    past_floor: Share = 0.9
    """Of the best known, the floor once a detour has beaten the direct roads that set it."""
    undercuts: Chance = 0.5
    """That a limit lies just under a known plan, which is how the next one is found."""
    from_the_front: Chance = 0.6
    """That the first parent is the known plan nearest to the limit, which loses fewest tours."""


class Merging(Part):
    """How many plans come of a child, and front merging."""

    most_plans: Several = 32
    """That one child hands back. Each must be scheduled and decoded."""
    steps_per_plan: Positive = 5
    """For each customer, that earn one more of them, so that this stays a small part."""
    steps_per_merge: Positive = 40
    """For each customer, that earn one of them its whole front of schedules, likewise."""
    steps_per_tour: Amount = 100
    """That take as long as one tour's front. The first merge must be worth that."""
    revisited: Count = 3
    """Members of the archive that a child merges if none has, so that each gets its turn."""
    partial_plans: Several = 4000
    """Kept over all the tours of a merge, which bounds its time."""
    least_partial_plans: Several = 150
    """Kept after each tour, which is more than a front shows."""
    short_tour: Count = 8
    """Longer tours of large instances get a quarter of the labels, as each matters less."""
    partners: Count = 2
    """Archived plans near a child with which it exchanges groups of tours, as with its parent."""
    partner_reach: Amount = 0.2
    """How far they lie from it, as a share of the front. The very nearest have the same routes."""
    cached_routes: Count = 5000
    """Whose fronts are remembered, which bounds the memory."""


class Partitioning(Part):
    """Recombining the routes of good plans."""

    most_customers: Count = 250
    """Up to which it is done. Above, the integer program takes longer than the search saves."""
    every: Positive = 0.08
    """Of the budget, between two tries at one objective, so that the pool has changed."""
    every_generations: Several = 25
    """Or this many, if that comes first, for runs with no limit."""
    time_share: Chance = 0.03
    """Of a time limit, for one try, so that the search keeps most of it."""
    routes_per_customer: Amount = 1.5
    """That one child adds, from its best plans, so that the pool spans many children."""
    most_routes: Several = 3000
    """In the pool for each objective, which keeps the linear program quick."""
    most_columns: Several = 400
    """Of the integer program, by reduced cost, which keeps that quick too."""
    most_nodes: Several = 20
    """Of its search tree. A better plan mostly shows near the root."""


class Diving(Part):
    """Column generation and diving, for the tours of `Packing`. Costs are in mean customers."""

    share: Chance = 0.7
    """Of the budget. It beats insertion by far, but the rest of the front needs some time too."""
    after: Chance = 0.05
    """The share used before the first, when there are fair routes to start from."""
    longest: Share = 0.25
    """The most of the budget for one, so that several weightings get theirs."""
    cheapest: Chance = 0.5
    """That a later one aims at the lowest total cost, as the first does: charges count most."""
    most_customers: Several = 100
    """Planned anew at a time. The rounds grow with their number, and the gain hardly does."""
    least_customers: Several = 20
    """With fewer, the last few routes of a dive lose what the others gain."""
    steps_per_customer: Positive = 150
    """What one dive costs. It gets up to twice that, to dive again from part of its plan."""
    polish: Amount = 0.03
    """Steps of ruin and recreate that follow, as a share of its own. They find little to mend."""
    tries_per_step: Positive = 40
    """Routes scheduled in the time of a step of ruin and recreate, as which they are counted."""
    tries: Several = 100
    """Changes to each route in a round: enough to replace all its customers a few times."""
    rounds: Several = 50
    """Before the first route is fixed, by when the program's value has all but settled."""
    rounds_in_dive: Several = 3
    """After each, to make up for the routes that it forbids."""
    heat: Positive = 0.08
    """Of the annealing of a route, so that it can give up one good customer for another."""
    near_miss: Amount = 0.06
    """The reduced cost up to which a route is kept, as a dive needs spares."""
    hope: Amount = 0.05
    """By which the program may cost more than the best plan, as later routes may yet mend that."""
    kept: Chances = (0.3, 0.7)
    """Of the routes, when diving again. Those that the duals call wasteful go first."""


class Tuning(Part):
    """The tuning of `NSGA2` and `MOEAD`, as in `Tuning(ruin={"split": 0.3})`.

    Each section is a dict of the numbers to change. `Tuning.explain()` lists them all.
    """

    ruin: Ruin = Ruin()
    recreate: Recreate = Recreate()
    screening: Screening = Screening()
    overloads: Overloads = Overloads()
    packing: Packing = Packing()
    breeding: Breeding = Breeding()
    spending: Spending = Spending()
    branching: Branching = Branching()
    scalarisation: Scalarisation = Scalarisation()
    balancing: Balancing = Balancing()
    merging: Merging = Merging()
    partitioning: Partitioning = Partitioning()
    diving: Diving = Diving()

    def explain(self) -> str:
        """These settings as TOML for `--config`, each with its reason."""
        lines = []
        for title, section in self:
            lines += ["", f"[tuning.{title}]  # {section.__doc__}"]
            for name, value in section:
                reason = type(section).model_fields[name].description
                lines += [f"# {line.strip()}" for line in reason.splitlines()]
                lines.append(f"{name} = {list(value) if isinstance(value, tuple) else value}")
        return "\n".join(lines[1:]) + "\n"
