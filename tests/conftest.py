from pathlib import Path

import pytest

from digserver.config import Settings
from digserver.server import create_app
from digserver.service import Service
from tests.wire import Direct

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
