import pytest

from moevrp.formats.atomic import atomic
from moevrp.model.errors import InputError


def test_an_interrupted_write_leaves_the_earlier_file_and_nothing_else(save, tmp_path):
    path = save("earlier")
    with pytest.raises(KeyboardInterrupt), atomic(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


def test_a_link_is_written_through(save, tmp_path):
    (link := tmp_path / "link").symlink_to(path := save("earlier"))
    with atomic(link) as temporary:
        temporary.write_text("later")
    assert link.is_symlink() and path.read_text() == "later"


def test_only_a_file_is_ever_replaced(save, tmp_path):
    for path in (tmp_path, save("a file") / "below"):
        with pytest.raises(InputError, match="cannot be written"), atomic(path):
            pytest.fail("nothing may be written")
