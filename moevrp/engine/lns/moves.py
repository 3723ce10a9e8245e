"""The settings of one run of ruin and recreate, as kernels read them."""

from typing import NamedTuple


class Moves(NamedTuple):
    """How one run searches. `Tuning` gives the values, and explains those of the same name."""

    steps: int
    hot: float  # temperatures at the first and last step, in units of the plan's cost per leg
    cold: float
    pools: bool  # collect the routes of good plans
    wanders: bool  # hand back the last plan too, for the next run to go on from
    drop_tours: int  # try to do with this many fewer tours
    fleet_share: float
    capped: int  # a measure that no step may raise above
    cap: float

    removed: float
    string: float
    split: float
    short_run: float
    at_once: float
    time_reach: float
    swap_tails: float
    split_route: float
    merge_trips: float
    ruin_absent: float
    economise: float
    retype: float
    recalled: float
    venture: float

    blink: float
    new_route: float
    neighbours: int
    narrow_window: float
    narrow_reach: int
    full_scan: float
    most_sorted: int
    probes: int
    careful: float
    careful_when_short: float
    urgency: float
    eager: float
    eagerness: float

    allowance: float  # the most load by which a route may exceed its capacity
    fine: float
    least_fine: float
    fine_change: float
    drivable: float

    margin: float
    error_memory: float
    unscreened: float
    sure_only: float
    least_caution: float
    caution_range: float
    speeding_share: float
    smoothed_charges: float
    station_detour: float
    sampled_customers: int
    width: int
    final_width: int

    def typed(self) -> "Moves":
        """The same with each value of its declared type, since any other would compile anew."""
        kinds = Moves.__annotations__.values()
        return Moves._make(kind(value) for kind, value in zip(kinds, self, strict=True))
