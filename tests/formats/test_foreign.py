import pytest

import moevrp
from moevrp.formats.foreign import refuse_foreign
from moevrp.model.errors import InputError

XML = b'<?xml version="1.0" encoding="UTF-8"?>\n'


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"\0\0\0\x0e\n\tOSMHeader\x18", "an OpenStreetMap extract"),
        (XML + b'<osm version="0.6">', "an OpenStreetMap extract"),
        (b"\xef\xbb\xbf" + XML + b"<kml/>", "XML"),
    ],
)
def test_a_format_that_is_not_read_is_named(save, data, name):
    with pytest.raises(InputError, match=f"input.dat: is {name}, which is not read"):
        moevrp.read(save(data))


def test_files_that_are_read_pass(samples):
    files = [path.read_bytes() for path in samples.iterdir()]
    files += [b"name,x,y,demand\n<osm>,0,0,0\n"]
    assert [refuse_foreign(data) for data in files] == [None] * len(files)
