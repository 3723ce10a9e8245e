"""A vehicle's physical parameters, and the energy that follows from them."""

import math
from typing import NamedTuple

from moevrp.model.cmem import ROLLING_RESISTANCE

AIR_DENSITY, GRAVITY = 1.2041, 9.81  # as in CMEM
KJ_PER_KWH = 3600


class Design(NamedTuple):
    """Energy is counted where it is stored: in the diesel, or in the battery."""

    curb_weight: float  # kg
    payload: float  # kg
    drag_area: float  # the drag coefficient times the frontal area, in square metres
    base_power: float  # kW at any speed and load: engine friction and auxiliaries
    efficiency: float  # from the tank or battery to the wheels, of all further work
    rolling_resistance: float = ROLLING_RESISTANCE  # with any allowance for braking
    battery: float = math.inf  # usable kWh

    def rates(self, kwh_per_unit: float = 1) -> dict[str, float]:
        """The coefficients of a `Fuel`. A force of one newton takes one kJ for each km."""
        per_newton_km = 1 / (KJ_PER_KWH * self.efficiency * kwh_per_unit)
        return {
            "per_hour": self.base_power / kwh_per_unit,
            "per_tonne_km": per_newton_km * 1000 * GRAVITY * self.rolling_resistance,
            "drag": per_newton_km * 0.5 * AIR_DENSITY * self.drag_area / 3.6**2,
            "rolling_resistance": self.rolling_resistance,
        }
