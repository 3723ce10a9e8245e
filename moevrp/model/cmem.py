"""The fuel model of Barth and Boriboonsomsin (CMEM), from engine parameters to coefficients."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from moevrp.model.fields import Amount, Part, Positive

ROLLING_RESISTANCE = 0.01
LEAST_ROLLING = 1e-9  # stands for none, since the cost of climbing is stated relative to rolling
Share = Annotated[Positive, Field(ge=0.001, le=1)]
SYMBOLS = {
    "k": "friction",
    "n": "engine_speed",
    "v": "displacement",
    "cd": "drag_coefficient",
    "a": "frontal_area",
    "cr": "rolling_resistance",
}


class Engine(Part):
    """Engine and body parameters. The defaults are those of Jandaghi, Divsalar and Paydar."""

    friction: Amount
    """k, in kJ per revolution and litre."""
    engine_speed: Amount
    """N, in revolutions per second."""
    displacement: Amount
    """V, in litres."""
    drag_coefficient: Amount
    """Cd."""
    frontal_area: Amount
    """A, in square metres."""
    drivetrain_efficiency: Share
    engine_efficiency: Share = 0.45
    rolling_resistance: Amount = ROLLING_RESISTANCE
    """Cr."""
    air_density: Amount = 1.2041
    """In kg per cubic metre."""
    gravity: Amount = 9.81
    """In metres per second squared."""
    fuel_air_ratio: Amount = 1
    heating_value: Annotated[Positive, Field(ge=0.001)] = 44
    """In kJ per gram."""
    fuel_density: Annotated[Positive, Field(ge=0.001)] = 737
    """In grams per litre."""

    @classmethod
    def _expand(cls, data: Mapping[Any, Any]) -> dict[str, Any]:
        return super()._expand({SYMBOLS.get(str(k).lower(), k): v for k, v in data.items()})

    def coefficients(self) -> dict[str, float]:
        """The four coefficients of a `Fuel`, and the rolling resistance inside them."""
        litres_per_kj = self.fuel_air_ratio / (self.heating_value * self.fuel_density)  # λ
        losses = 1 / (1000 * self.drivetrain_efficiency * self.engine_efficiency)  # γ
        air = 0.5 * self.drag_coefficient * self.air_density * self.frontal_area  # β
        idling = self.friction * self.engine_speed * self.displacement  # kNV
        rolling = max(self.rolling_resistance, LEAST_ROLLING)
        return {
            "per_km": 0.0,
            "per_hour": 3600 * litres_per_kj * idling,
            "per_tonne_km": 1e6 * litres_per_kj * losses * self.gravity * rolling,
            "drag": 1000 * litres_per_kj * losses * air / 3.6**2,
            "rolling_resistance": rolling,
        }


def cmem(**engine: float) -> dict[str, float]:
    """Derive a fuel's coefficients from the parameters of `Engine`."""
    return Engine.from_dict(engine).coefficients()
