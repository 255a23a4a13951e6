import pytest
from click.testing import CliRunner
from hypothesis import settings

from egacli._cli import egap as egap_group
from egacli._ga.recipe import CROSSOVERS, MUTATIONS, Recipe
from egacli._ga.warm_up import warm_up

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Fill the compile cache once, not in every test process."""
    if not hasattr(session.config, "workerinput") and not session.config.option.collectonly:
        pairs = [*zip(CROSSOVERS, MUTATIONS * 2, strict=False), ("BEST-CYCLE", "CHAIN")]
        warm_up([(Recipe(*pair, 1, 1, 1, 1), 3) for pair in pairs], print)


@pytest.fixture
def egap(tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(
            egap_group, list(map(str, arguments)), input=stdin, catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result

    return invoke
