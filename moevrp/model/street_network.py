"""A street network as arrays, and as the part of an instance that stores it."""

import base64
import zlib
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, field_validator

from moevrp.model.fields import Name, Part, Positive
from moevrp.model.geography import on_unit_sphere
from moevrp.model.limits import LIMITS

Whole = NDArray[np.int32]
PER_DEGREE = 10**7  # OpenStreetMap's own precision, about a centimetre
PER_KMH = 100
_WIDTHS = (2, 2, 2, 3)  # the columns of each array
_MOST_BYTES = 64 * LIMITS["road segments"]


class Network(NamedTuple):
    """Straight segments between points. Those of one street follow one another."""

    points: Whole
    """Rows of (longitude, latitude), times `PER_DEGREE`."""
    segments: Whole
    """Rows of two points."""
    speeds: Whole
    """Along and against each segment, in km/h times `PER_KMH`; 0 where that way is closed."""
    stops: Whole = np.empty((0, 3), np.int32)
    """Rows of a node's own longitude and latitude, and the point at which vehicles call there."""

    def only(self, kept: NDArray[np.bool_]) -> "Network":
        """The network of some segments, without the points that nothing then uses."""
        used = np.zeros(len(self.points), bool)
        used[self.segments[kept]] = used[self.stops[:, 2]] = True
        number = np.cumsum(used, dtype=np.int32) - 1
        stops = np.column_stack([self.stops[:, :2], number[self.stops[:, 2]]])
        return Network(self.points[used], number[self.segments[kept]], self.speeds[kept], stops)


def as_points(degrees: NDArray[np.float64]) -> Whole:
    """Rows of (longitude, latitude) as a network holds them."""
    return (degrees * PER_DEGREE).round().astype(np.int32)


def in_space(points: Whole) -> NDArray[np.float64]:
    """Points as vectors of length 1 from the centre of the Earth."""
    return on_unit_sphere(points[:, ::-1] / PER_DEGREE)


def pack(network: Network) -> str:
    """Base64 of zlib of int32: the four lengths, then each column as differences."""
    columns = [np.diff(array, axis=0, prepend=0).T.ravel() for array in network]
    numbers = np.concatenate([[len(array) for array in network], *columns]).astype("<i4")
    return base64.b64encode(zlib.compress(numbers.tobytes())).decode()


def unpack(text: str) -> Network:
    """Undo `pack`. Raises ValueError if the text is anything else."""
    damaged = ValueError("is damaged; read the map again with --map, from the table of customers")
    try:
        stream = zlib.decompressobj()
        numbers = np.frombuffer(stream.decompress(base64.b64decode(text), _MOST_BYTES), "<i4")
        blocks = np.split(numbers[4:], np.cumsum(numbers[:4] * _WIDTHS)[:-1])
        shaped = (block.reshape(width, -1).T for block, width in zip(blocks, _WIDTHS, strict=True))
        network = Network(*(array.cumsum(axis=0, dtype=np.int32) for array in shaped))
    except (ValueError, zlib.error):
        raise damaged from None
    used = np.concatenate([network.segments.ravel(), network.stops[:, 2]])
    fits = len(network.speeds) == len(network.segments) and (network.speeds >= 0).all()
    if not (stream.eof and fits and ((used >= 0) & (used < len(network.points))).all()):
        raise damaged
    return network


def _factors(value: Any) -> Any:
    return value if isinstance(value, list | tuple | np.ndarray) else [value]


Factors = Annotated[tuple[Positive, ...], Field(min_length=1), BeforeValidator(_factors)]


class Streets(Part):
    """What is kept of a map beside the roads' km and minutes. It changes no plan."""

    credit: Name = "© OpenStreetMap contributors"
    congestion: Factors = (1.0,)
    """The factors by which the roads' minutes exceed the map's: one, or one for each period."""
    network: str = Field(repr=False)
    """The streets, packed, along which legs are drawn."""

    @field_validator("network")
    @classmethod
    def _check_network(cls, text: str) -> str:
        unpack(text)
        return text

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, which always gives the credit."""
        return {"credit": self.credit} | super().to_dict()
