"""How a leg looks on a map. Figures and the report share it, and so do all plans of a result."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from moevrp.model.errors import InputError
from moevrp.results.formatting import road_name
from moevrp.results.result import Result

COLOUR_BY = ("vehicle", "fuel", "road", "tour")
_DASHES = ((), (3, 1.6), (1, 1.3), (5, 1.3, 1, 1.3), (7, 2.5), (3, 1.3, 1, 1.3, 1, 1.3), (2, 3.5))
_THIN, _THICK = 1.1, 3.8  # points


@dataclass(frozen=True)
class Pens:
    """Each leg's colour and dash pattern, as positions [plan, leg] in the lists that name them.

    Colour shows one of `COLOUR_BY`. Dashes show whichever of road and fuel it does not, where the
    instance has several. Width shows speed; `speeds` are the lowest, a middling and the highest
    driven.
    """

    colour_by: str
    colours: NDArray[np.int32]
    colour_names: list[str]
    dashes: NDArray[np.intp]
    dash_names: list[str]
    speeds: list[float]

    def width(self, speed: NDArray[np.float64] | float) -> NDArray[np.float64]:
        """Line widths in points for these speeds."""
        if len(self.speeds) < 2:
            return np.full(np.shape(speed), 1.5)
        return np.asarray(np.interp(speed, (self.speeds[0], self.speeds[-1]), (_THIN, _THICK)))


def dash(k: int) -> tuple[float, ...]:
    """Dash pattern `k`, in line widths. The first is solid."""
    return _DASHES[k] if k < len(_DASHES) else (k, 1.3, *(1, 1.3) * (k % 4))


def pens(result: Result, colour_by: str | None = None) -> Pens:
    """Choose pens. By default colour shows the vehicle type, or else the fuel, road or tour.

    On a map's streets a leg's course shows its road, and needless dashes would hide that course.
    """
    data, on_streets = result.dataset, result.instance.streets is not None
    names = {
        "vehicle": data["vehicle_type"].values.tolist(),
        "fuel": data["fuel_type"].values.tolist() or ["no fuel"],
        "road": [road_name(result.instance, k) for k in range(len(result.instance.roads))],
        "tour": [f"tour {k}" for k in range(int(data["leg_tour"].max()) + 1)],
    }
    usual = [by for by in COLOUR_BY if by != "road" or not on_streets]
    colour_by = colour_by or next((by for by in usual if len(names[by]) > 1), "tour")
    if colour_by not in COLOUR_BY:
        raise InputError(f"colour: choose from {', '.join(COLOUR_BY)}, not {colour_by!r}")
    index = {by: data[f"leg_{by}"].values for by in COLOUR_BY}
    if ((index["fuel"] < 0) & (index["tour"] >= 0)).any() and data.sizes["fuel_type"]:
        names["fuel"].append("no fuel")
    index["fuel"] = index["fuel"] % len(names["fuel"])
    index["road"] = np.maximum(index["road"], 0)

    dashes, dash_names = np.zeros(index["tour"].shape, dtype=np.intp), [""]
    one_each = all(len(vehicle.fuels) < 2 for vehicle in result.instance.vehicles)
    for by in ("road",) if on_streets and one_each and colour_by == "vehicle" else ("road", "fuel"):
        if by != colour_by and len(names[by]) > 1:
            dashes = dashes * len(names[by]) + index[by]
            # A vehicle type is often named after its fuel, and the key lists both.
            own = [f"on {name}" if name in names[colour_by] else name for name in names[by]]
            dash_names = [", ".join(filter(None, [a, b])) for a in dash_names for b in own]
    speeds = np.unique(data["leg_speed"].values[data["leg_km"].values > 0].round())
    keys = np.unique(speeds[[0, len(speeds) // 2, -1]] if speeds.size else []).tolist()
    return Pens(colour_by, index[colour_by], names[colour_by], dashes, dash_names, keys)
