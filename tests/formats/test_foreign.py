import pytest

import moevrp
from moevrp.formats.foreign import refuse_foreign
from moevrp.model.errors import InputError

XML = b'<?xml version="1.0" encoding="UTF-8"?>\n'
EVRPTW = b"StringID  Type  x  y  demand  ReadyTime\nD0  d  4 5 0 0\nS0  f  4 5 0 0\n"


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"\0\0\0\x0e\n\tOSMHeader\x18", "an OpenStreetMap extract"),
        (XML + b'<osm version="0.6">', "an OpenStreetMap extract"),
        (XML + b"<instance>\n <info>", "a VRP-REP instance in XML"),
        (b"<instance><network>", "a VRP-REP instance in XML"),
        (b"\xef\xbb\xbf" + XML + b"<kml>", "XML"),
        (EVRPTW, "an E-VRPTW instance, with charging stations"),
    ],
)
def test_a_format_that_is_not_read_is_named(data, name):
    with pytest.raises(InputError, match=f"^is {name}, which is not read"):
        refuse_foreign(data)


def test_files_that_are_read_pass(samples):
    files = [path.read_bytes() for path in samples.iterdir()]
    files += [b"name,x,y,demand\n<osm>,0,0,0\n", EVRPTW.replace(b"S0  f", b"C1  c")]
    assert [refuse_foreign(data) for data in files] == [None] * len(files)


def test_reading_such_a_file_gives_that_message(tmp_path):
    (tmp_path / "c101C5.txt").write_bytes(EVRPTW)
    with pytest.raises(InputError, match=r"c101C5\.txt: is an E-VRPTW .*not read"):
        moevrp.read(tmp_path / "c101C5.txt")
