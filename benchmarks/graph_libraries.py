"""networkx beside scipy's csgraph and our own code, on the planner's graph work."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
from scipy.sparse import csgraph
from scipy.spatial import Delaunay

from fieldcharge.model.arrays import Floats, norms
from fieldcharge.planning.ground import posts
from fieldcharge.planning.refined.moats import _spanning_tree
from fieldcharge.planning.visibility import VisibilityGraph

IMPORT = """
import time, fieldcharge.planning.ground
before_s = time.process_time()
import networkx
print(f"importing networkx adds {time.process_time() / before_s - 1:.0%} to planning.ground")
"""


def cpu_s(work: Callable[[], object]) -> float:
    start_s, runs = time.process_time(), 0
    while (spent_s := time.process_time() - start_s) < 0.3 or not runs:
        work()
        runs += 1
    return spent_s / runs


def compare(name: str, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
    ours_s, theirs_s = cpu_s(ours), cpu_s(theirs)
    print(f"| {name} | {1e3 * ours_s:.2f} | {1e3 * theirs_s:.2f} | {theirs_s / ours_s:.1f} |")


def shortest_paths(count: int) -> None:
    """Both sides start from the table of links among the corners of `count` octagons."""
    side = int(np.ceil(np.sqrt(count)))
    centres = 10.0 * np.mgrid[:side, :side].reshape(2, -1).T[:count]
    centres += np.random.default_rng(0).uniform(-3, 3, centres.shape)
    links = VisibilityGraph(posts(centres, 1.0))._whole.lengths_m
    compare(
        f"one path, {links.shape[0]} corners",
        lambda: csgraph.dijkstra(links, False, 0, return_predecessors=True),
        lambda: nx.dijkstra_path(nx.from_scipy_sparse_array(links), 0, links.shape[0] - 1),
    )
    compare(
        f"all pairs, {links.shape[0]} corners",
        lambda: csgraph.dijkstra(links, directed=False),
        lambda: nx.floyd_warshall_numpy(nx.from_scipy_sparse_array(links)),
    )


def networkx_tree(points: Floats) -> nx.Graph:
    """Only the edges of a triangulation are offered, which is networkx's best case."""
    edges = Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    lengths_m = norms(points[edges[:, 0]] - points[edges[:, 1]])
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*edges.T.tolist(), lengths_m.tolist(), strict=True))
    return nx.minimum_spanning_tree(graph)


def main() -> None:
    print("| Work | In use, ms | networkx, ms | Ratio |")
    for count in (2, 10, 50):
        shortest_paths(count)
    for count in (100, 900, 8100):
        points = np.random.default_rng(0).uniform(0, 100, (count, 2))
        name = f"spanning tree, {count} sensors"
        compare(name, partial(_spanning_tree, points), partial(networkx_tree, points))
    sys.stdout.flush()
    subprocess.run([sys.executable, "-c", IMPORT], check=True)


if __name__ == "__main__":
    main()
