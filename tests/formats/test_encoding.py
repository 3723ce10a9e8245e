"""Naming the encoding of an instance and of the files that go with it."""

import pytest
import typer

import moevrp
from moevrp.cli import app

TABLE = "name,x,y,demand\nYard,0,0,0\n{},3,4,5\n"


@pytest.mark.parametrize(
    ("name", "saved", "named"),
    [
        ("北京", "gbk", "GBK"),
        ("学校", "gbk", "gbk"),  # valid UTF-8 by chance
        ("㈱東京", "cp932", "Shift-JIS"),
        ("Łódź", "cp1250", "windows-1250"),
        ("北京", "utf-8", "gbk"),
        ("Café", "utf-8", "cp1252"),
        ("北京", "utf-16", "gbk"),
    ],
)
def test_a_named_encoding_is_used_unless_the_file_is_unicode(save, caplog, name, saved, named):
    instance = moevrp.read(save(TABLE.format(name).encode(saved)), encoding=named)
    assert instance.nodes[1].name == name
    assert "not valid Unicode" not in caplog.text


def test_it_holds_for_the_fleet_its_matrices_and_the_routes(save):
    save(",Yard,北京\nYard,0,7\n北京,8,0\n".encode("gbk"), "km.csv")
    fleet = save('vehicles = [{ name = "货车" }]\nroads = [{ km = "km.csv" }]', "fleet.toml")
    instance = moevrp.read(save(TABLE.format("北京").encode("gbk")), fleet=fleet, encoding="gbk")
    routes = save("货车: 北京".encode("gbk"), "routes")
    [verdict] = moevrp.check(instance, routes, encoding="gbk")
    assert verdict.measures["distance"] == 15
    assert moevrp.read_start(instance, routes, encoding="gbk")[0].tours[0].vehicle == "货车"


@pytest.mark.parametrize(
    ("named", "message"),
    [("klingon", "'klingon' is unknown"), ("hex", "is unknown"), ("utf-8", "line 3: is not valid")],
)
def test_a_wrong_encoding_is_refused(save, named, message):
    with pytest.raises(moevrp.InputError, match=message):
        moevrp.read(save(TABLE.format("北京").encode("gbk")), encoding=named)


def test_every_command_that_reads_an_instance_takes_an_encoding():
    commands = typer.main.get_command(app).commands
    takers = {n for n, c in commands.items() if any(p.name == "encoding" for p in c.params)}
    assert takers == {"solve", "check", "convert", "export", "compare", "sweep"}
