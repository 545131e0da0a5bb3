from contextlib import closing

import pytest

from support.open_data import pauses, server  # noqa: F401
from windward.layers.open_data.web.client import Client
from windward.layers.open_data.web.store import Store


@pytest.fixture
def store(server, tmp_path):  # noqa: F811
    with closing(Client(server.url)) as client:
        yield Store(client, tmp_path / "downloads")
