"""Why one vehicle type cannot serve one customer, even with nobody else to serve."""

import math

from moevrp.model.depots import end_of, hours_of, start_of
from moevrp.model.infeasibility.reach import SLACK, DirectReach
from moevrp.model.infeasibility.tanks import NO_DELAY, Delay, Tanks
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Vehicle
from moevrp.model.replay.loads import amounts, capacities


class Courier:
    """A vehicle type that sets out for a single customer, with everything in its favour."""

    def __init__(self, instance: Instance, vehicle: Vehicle) -> None:
        self.instance, self.vehicle = instance, vehicle
        self.opens, self.closes = hours_of(instance, vehicle)
        self.last_start = max(
            self.opens, *(node.release for node in instance.nodes)
        )  # if it cannot wait
        self.home, end = instance.label(start_of(vehicle)), end_of(vehicle)
        self.end = "" if end is None else instance.label(end)
        self.tanks = Tanks(instance, vehicle)

    def has_room(self, node: Node) -> bool:
        """Whether it can carry a customer's goods."""
        return all(
            max(amounts(node, unit)) <= room + SLACK for unit, room in capacities(self.vehicle)
        )

    def obstacle(self, customer: int, reach: DirectReach) -> str | None:
        """The first rule that stops it."""
        if not self.has_room(self.instance.nodes[customer]):
            return "capacity"
        there, back = reach.minutes[:, customer].tolist()
        if math.isinf(there):
            return f"no road leads to it from {self.home}"
        if math.isinf(back):
            return f"no road leads from it back to {self.end}"
        return (
            self._time(customer, there, back)
            or self._rush_hour(customer, reach)
            or self._distance(customer, reach)
            or self.tanks.shortfall(customer, reach)
            or self._time_with_refuelling(customer, there, back, reach)
        )

    def _time_with_refuelling(
        self, customer: int, there: float, back: float, reach: DirectReach
    ) -> str | None:
        delay = self.tanks.delay(customer, reach)
        return self._time(customer, there, back, delay) if delay.in_all else None

    def _rush_hour(self, customer: int, reach: DirectReach) -> str | None:
        """Faster periods are of no use if they start after the window has closed."""
        due = self.instance.nodes[customer].window[1]
        arrival = self.opens + self.vehicle.load_time + reach.minutes_before(due + SLACK)[customer]
        if arrival > due + SLACK:
            return (
                f"window: it closes at minute {due:g}, "
                f"and in the traffic until then the earliest arrival is {arrival:g}"
            )
        return None

    def _time(
        self, customer: int, there: float, back: float, delay: Delay = NO_DELAY
    ) -> str | None:
        node, vehicle = self.instance.nodes[customer], self.vehicle
        (ready, due), loading = node.window, max(self.opens, node.release)
        arrival, after = loading + vehicle.load_time + there, ""
        if node.release > self.opens:
            after = f" after its release at {node.release:g}"
        elif vehicle.shift[0] == self.opens > 0:
            after = f" on a shift from {self.opens:g}"
        if arrival + delay.before > due + SLACK:
            return (
                f"window: it closes at minute {due:g}, "
                f"and the earliest arrival{after} is {arrival + delay.before:g}"
                f"{self.tanks.delay_words(delay.before)}"
            )
        handling = node.service + vehicle.unload_time * (node.demand + node.pickup)
        home = max(arrival + delay.in_all, ready + delay.after) + handling + back
        counting = self.tanks.delay_words(delay.in_all)
        if home > self.closes + SLACK and self.closes == vehicle.shift[1]:
            return (
                f"shift: the earliest finish{after} is minute {home:g}{counting}, "
                f"and the shift ends at {self.closes:g}"
            )
        if home > self.closes + SLACK:
            return (
                f"window: the earliest return{after or ' after serving it'} "
                f"is minute {home:g}{counting}, and {self.end} closes at {self.closes:g}"
            )
        work = vehicle.load_time + there + handling + back + delay.in_all
        if work > vehicle.max_work + SLACK:
            return (
                f"working time: it takes at least {work:g} min{counting}, "
                f"of {vehicle.max_work:g} allowed"
            )
        duration = work if self.instance.depot_wait else max(work, home - self.last_start)
        if duration > vehicle.max_duration + SLACK:
            return (
                f"duration: it takes at least {duration:g} min{counting}, "
                f"of {vehicle.max_duration:g} allowed"
            )
        return None

    def _distance(self, customer: int, reach: DirectReach) -> str | None:
        most = self.vehicle.max_distance
        if most < math.inf and (km := reach.km()[:, customer].sum()) > most + SLACK:
            return f"distance: it takes at least {km:g} km, of {most:g} allowed"
        return None
