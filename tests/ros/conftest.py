import pytest

from fieldcharge.ros.rehearsal.isolation import isolated


@pytest.fixture
def stack(ros_env, tmp_path):
    from ros.stack import Stack

    with isolated(ros_env) as isolation:
        running = Stack(isolation, tmp_path)
        yield running
        running.close()
