from pathlib import Path
from types import SimpleNamespace

import pytest

from digserver.cli import main
from digserver.config import Settings
from digserver.server import create_app
from digserver.service import Service
from tests.everyday import PREFIXES
from tests.wire import Direct

pytest_plugins = ["tests.sources"]
SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture
def settings():
    """Override this, or parametrize it, to run the service under other settings."""
    return Settings()


@pytest.fixture
def service(settings):
    with Service(settings) as service:
        yield service


@pytest.fixture
def kb(service):
    return service.create()


@pytest.fixture
async def client(aiohttp_client, service):
    """An HTTP client of a server on a real socket."""
    return await aiohttp_client(create_app(service))


@pytest.fixture(scope="session")
def shared():
    """The folder of public ontologies and recordings, which is not part of the project."""
    if not (SHARED / "ontologies").is_dir():
        pytest.skip("needs the public data in ../shared")
    return SHARED


@pytest.fixture
def dig(service):
    """A DIG client that calls the service without a socket."""
    return Direct(service)


@pytest.fixture
def digserver(capsys):
    """The command, run in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, lines=out.splitlines())

    return run


@pytest.fixture
def turtle(tmp_path):
    """Saves Turtle as a file, under the usual prefixes."""

    def save(text, name="t.ttl"):
        (tmp_path / name).write_text(PREFIXES + text)
        return tmp_path / name

    return save
