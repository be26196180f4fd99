import pytest

from fieldcharge.gateway.address import PASSWORD_VARIABLE
from gateway.broker import Broker


@pytest.fixture
def broker(tmp_path, monkeypatch):
    """Not yet started."""
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    with Broker(tmp_path) as made:
        yield made
