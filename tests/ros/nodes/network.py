"""Computers on one switch, each a network namespace with no way out to any real network."""

import json
import secrets
import subprocess
from contextlib import ExitStack


def _run(*command, text=None):
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{' '.join(command)}: {done.stderr}"
    return done.stdout


class Network(ExitStack):
    """Leaving it ends its processes and removes its namespaces."""

    def __init__(self, environment, folder):
        super().__init__()
        # Shared memory would carry messages past the links.
        self._environment = environment | {
            "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        }
        self._folder, self._prefix = folder, f"fieldcharge-{secrets.token_hex(3)}-"
        self._addresses, self.processes = {}, []

    def build(self, *hosts):
        switch = self._add_namespace("switch")
        _run("ip", "-n", switch, "link", "add", "name", "hub", "up", "type", "bridge")
        for number, host in enumerate(hosts, 1):
            space, port = self._add_namespace(host), f"port{number}"
            self._addresses[host] = address = f"192.0.2.{number}"
            pair = f"link add name {port} up master hub type veth peer name radio netns {space}"
            _run("ip", "-n", switch, *pair.split())
            setup = f"addr add {address}/24 dev radio\nlink set radio up\nlink set lo up\n"
            _run("ip", "-n", space, "-batch", "-", text=f"{setup}route add default dev radio\n")

    def lose(self, percent, host, *others):
        """Drop this share of the packets between `host` and the others, and count afresh."""
        for receiver, senders in [(host, others), *((other, [host]) for other in others)]:
            sources = f"ip saddr {{ {', '.join(self._addresses[name] for name in senders)} }}"
            chance = f"numgen random mod 100 < {percent}" if percent < 100 else ""
            rules = f"""
                table ip radio
                delete table ip radio
                table ip radio {{
                    chain arriving {{
                        type filter hook prerouting priority 0
                        {sources} meta l4proto udp {chance} counter drop
                        {sources} meta l4proto udp counter
                    }}
                }}
            """
            _run(*self._inside(receiver), "nft", "-f", "-", text=rules)

    def packets(self, host):
        """Return how many packets for `host` were dropped, and how many passed."""
        listing = json.loads(_run(*self._inside(host), "nft", "--json", "list", "ruleset"))
        steps = [s for item in listing["nftables"] for s in item.get("rule", {}).get("expr", [])]
        return tuple(step["counter"]["packets"] for step in steps if "counter" in step)

    def start(self, host, command):
        log = self._folder / f"{host}{len(self.processes)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [*self._inside(host), *command], env=self._environment, stdout=output, stderr=output
            )
        self.callback(process.wait)
        self.callback(process.kill)
        process.said = log.read_text
        self.processes.append(process)
        return process

    def _add_namespace(self, host):
        _run("ip", "netns", "add", self._prefix + host)
        self.callback(_run, "ip", "netns", "delete", self._prefix + host)
        return self._prefix + host

    def _inside(self, host):
        return ["ip", "netns", "exec", self._prefix + host]
