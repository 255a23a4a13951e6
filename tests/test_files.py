import errno

import pytest

from egacli import InputError
from egacli._files import write_atomically


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_in_one_file_leaves_all_as_they_were(tmp_path, failure, raised):
    def failing():
        yield "half"
        raise failure

    before = {tmp_path / name: f"old {name}" for name in "abc"}
    write_atomically(before)
    with pytest.raises(raised):
        write_atomically({tmp_path / "a": "new", tmp_path / "b": failing()}, [tmp_path / "c"])
    assert {path: path.read_text() for path in tmp_path.iterdir()} == before


def test_a_link_and_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_atomically({link: "new"})
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)
