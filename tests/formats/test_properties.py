"""Every format round-trips, and damaged files end only in clean refusals."""

import csv
import io
import random
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from moevrp.formats.instance_json import read_instance, write_instance
from moevrp.formats.own_data import assemble
from moevrp.formats.plans_json import read_plans, write_plans
from moevrp.formats.recognition import read_content
from moevrp.formats.routes import parse_routes
from moevrp.formats.text import read_text
from moevrp.model.errors import InputError
from moevrp.model.infeasibility.diagnosis import diagnose
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.model.parts import Fuel, Node, Vehicle
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import replay

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=20,
    suppress_health_check=list(HealthCheck),
)
amounts = st.floats(0, 1e6)
limits = amounts | st.just(np.inf)
hundredths = st.integers(0, 10**6).map(lambda value: value / 100)
names = st.text(max_size=8).map(str.strip)


@st.composite
def instances(draw):
    size, periods = draw(st.integers(2, 22)), draw(st.integers(1, 3))
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    window = st.tuples(amounts, amounts, limits).map(lambda t: (min(t), max(t[1:])))
    node = st.builds(
        Node, name=st.none() | names, x=amounts, y=amounts, demand=amounts, window=window,
        soft_window=st.none() | window, refuel=st.dictionaries(st.just("cng"), amounts),
    )  # fmt: skip
    fuels = st.lists(st.builds(Fuel, name=st.just("cng"), tank=limits, drag=amounts), max_size=1)
    vehicle = st.builds(
        Vehicle, name=names, count=st.none() | st.integers(0, 9), capacity=limits, max_work=limits,
        period_cost=amounts | st.tuples(*[amounts] * periods), fuels=fuels,
    )  # fmt: skip
    km = np.where(rng.random((size, size)) < 0.2, np.nan, rng.random((size, size)))
    shape = draw(st.sampled_from([(), (periods,), (periods, size, size)]))
    road = {"km": draw(st.sampled_from([None, 2.5, km])), "speed": rng.uniform(1, 90, shape)}
    return Instance(
        name=draw(names),
        nodes=[draw(node), *[draw(node)] * (size - 1)],
        vehicles=[draw(vehicle)],
        roads=[road],
        periods=list(range(periods)),
        depot_wait=draw(st.booleans()),
    )


legs = st.builds(
    Leg, to=st.integers(0, 9), depart=amounts, start=st.none() | amounts,
    speed=st.none() | amounts, road=st.integers(0, 2), fuel=st.none() | names,
    refuel=st.tuples() | st.tuples(names),
    pauses=st.tuples() | st.tuples(st.tuples(amounts, amounts)),
)  # fmt: skip
tours = st.builds(Tour, names, st.lists(legs, max_size=3).map(tuple))
plans = st.builds(
    Plan, st.tuples(tours, tours), st.fixed_dictionaries(dict.fromkeys(MEASURES, amounts))
)


@st.composite
def node_tables(draw):
    """Rows of x, y, demand, ready, due and service, with the depot first."""
    rows = np.array(draw(st.lists(st.tuples(*[hundredths] * 6), min_size=2, max_size=6)))
    rows[:, 3:5].sort(axis=1)
    rows[0, [2, 5]] = 0
    return rows.tolist()


def as_table(nodes):
    return [[n.x, n.y, n.demand, *n.window, n.service] for n in nodes]


def numbered(rows, columns=slice(None), first=0):
    return "".join(f"{k} {' '.join(map(str, r[columns]))}\n" for k, r in enumerate(rows, first))


def solomon(rows):
    return f"T\nVEHICLE\nNUMBER CAPACITY\n2 9\nCUSTOMER\n{numbered(rows)}"


def vrplib(rows):
    parts = {"NODE_COORD": (0, 2), "DEMAND": (2, 3), "TIME_WINDOW": (3, 5), "SERVICE_TIME": (5, 6)}
    sections = (f"{k}_SECTION\n{numbered(rows, slice(*span), 1)}" for k, span in parts.items())
    return f"DIMENSION: {len(rows)}\nCAPACITY: 9\n{''.join(sections)}"


HEADER = ["x", "y", "demand", "ready", "due", "service"]


def delimited(rows):
    csv.writer(text := io.StringIO()).writerows([HEADER, *rows])
    return text.getvalue()


def continental(rows):
    return delimited(rows).replace(",", ";").replace(".", ",").encode("utf-16")


def xlsx(rows):
    book = openpyxl.Workbook()
    for row in [HEADER, *rows]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@seeded
@given(instance=instances())
def test_instances_round_trip(tmp_path, instance):
    write_instance(tmp_path / "instance.json", instance)
    assert read_instance(tmp_path / "instance.json") == instance


@seeded
@given(front=st.lists(plans, max_size=2))
def test_plans_round_trip(tmp_path, front):
    write_plans(tmp_path / "plans.json", ["cost", "co2"], front)
    assert read_plans(tmp_path / "plans.json") == (("cost", "co2"), front)


@pytest.mark.parametrize("write", [solomon, vrplib, delimited, continental, xlsx])
@seeded
@given(rows=node_tables())
def test_tables_of_nodes_round_trip(save, write, rows):
    assert as_table(read_content(save(write(rows))).data.nodes) == rows


@seeded
@given(rows=node_tables(), seed=st.integers(0, 99))
def test_prplib_matrices_and_fleets_round_trip(save, rows, seed):
    metres = np.random.default_rng(seed).integers(0, 10**5, (len(rows),) * 2)
    np.fill_diagonal(metres, 0)
    matrix = "".join("\t".join(map(str, row)) + "\n" for row in metres.tolist())
    towns = numbered([["Town", *row[2:]] for row in rows])
    prp = read_content(save(f"{len(rows) - 1}\n6350 3650\n20 90\n{matrix}{towns}")).data
    np.testing.assert_array_equal(prp.km(), metres / 1000)
    assert [node.window[1] for node in prp.nodes] == [row[4] / 60 for row in rows]

    van = Vehicle(name="van", count=seed, capacity=rows[1][2], fixed_cost=rows[1][0])
    fleet = "[[vehicles]]\n" + "".join(f"{k} = {v!r}\n" for k, v in van.to_dict().items())
    own = assemble(
        "", read_content(save(delimited(rows))).data, save(fleet, "f"), save(matrix, "m")
    )
    np.testing.assert_array_equal(own.km(), metres)
    assert own.vehicles == (van,)


SCRAPS = [
    *b"NaN inf -1 0 1e999 1e-320 99999999999999999999 null true".split(),
    *b'[] {} [[ ] "x" " , ; : . # = -'.split(),
    *(b"", b"\n", b"\t", b"\x00", b"\xff", b"\xef\xbb\xbf", b"EOF", b"25:61", b"1,250", b"\\ud800"),
    *("²".encode(), "٣".encode(), b"9" * 400),
]


def damage(data, rng):
    """Replace, repeat, drop or swap a few words or lines, or cut the file short."""
    pieces = rng.choice([re.split(rb"([\w.]+)", data)] * 3 + [data.splitlines(keepends=True)])
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        pieces[at] = rng.choice([rng.choice(SCRAPS)] * 3 + [pieces[at] * 2, rng.choice(pieces)])
    return b"".join(pieces)[: rng.randrange(len(data)) if rng.random() < 0.1 else None]


def damage_workbook(data, rng):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        victim = rng.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 9])
        for name in old.namelist():
            new.writestr(name, damage(old.read(name), rng) if name == victim else old.read(name))
    return file.getvalue()


def use(kind, path, samples):
    """Read a file, and put what it holds to work."""
    if kind == "plans-1.json":
        instance = read_instance(samples / "instance-1.json")
        return [replay(instance, plan) for plan in read_plans(path)[1]]
    if kind == "tiny.sol":
        return parse_routes(read_text(path), read_content(samples / "tiny.vrp").data)
    extras = [path if kind == name else None for name in ("fleet.toml", "km.csv")]
    data = read_content(samples / "customers.csv" if any(extras) else path).data
    instance = data if isinstance(data, Instance) else assemble("", data, *extras)
    assert Instance.from_dict(instance.to_dict()) == instance
    return diagnose(instance)


FUZZED = [
    *("instance-1.json", "plans-1.json", "solomon.txt", "tiny.vrp", "prplib.txt", "tiny.sol"),
    *("customers.csv", "km.csv", "fleet.toml", "xlsx"),
]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", FUZZED)
def test_a_damaged_file_is_read_or_cleanly_refused(samples, save, kind, rounds=150):
    rng, refused = random.Random(kind), 0
    book = kind == "xlsx"
    data = xlsx([[0] * 6, [1] * 6]) if book else (samples / kind).read_bytes()
    for _ in range(rounds // 4 if book else rounds):
        try:
            use(kind, save((damage_workbook if book else damage)(data, rng)), samples)
        except InputError:
            refused += 1
    assert 0 < refused < rounds
