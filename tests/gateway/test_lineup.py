import pytest

from fieldcharge import InputError
from fieldcharge.ros import lineup
from fieldcharge.ros.launching.arguments import Arguments


@pytest.mark.parametrize(
    ("text", "starts"),
    [
        ("/**/gateway: {ros__parameters: {broker: base}}", True),
        ("/**: {ros__parameters: {broker: base}}", True),
        ("north: {gateway: {ros__parameters: {broker: base}}}", True),
        ("/**/gateway: {ros__parameters: {broker: '', format: ttn}}", False),
        ("other: {ros__parameters: {broker: base}}", False),
        (lineup.default_parameters().read_text(), False),
    ],
    ids=range(6),
)
def test_a_file_of_parameters_starts_the_gateway_if_it_gives_it_a_broker(tmp_path, text, starts):
    (file := tmp_path / "own.yaml").write_text(text)
    given = {"scenario": "example", "namespace": "north", "params_file": str(file)}
    own = Arguments(given, ["gateway"]).chosen("gateway", "broker")
    assert len(lineup.gateway({}, own)) == starts


def test_so_does_an_argument_unless_it_holds_a_password():
    assert lineup.gateway({}, {"format": "ttn"}) == []
    (spec,) = lineup.gateway({"scenario": "f"}, {"broker": "base"})
    assert (spec.executable, spec.parameters) == ("gateway", {"scenario": "f", "broker": "base"})
    with pytest.raises(InputError, match="holds a password"):
        lineup.gateway({}, {"broker": "mqtt://me:hunter2@base"})
