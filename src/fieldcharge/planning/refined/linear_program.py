"""The linear program of `allocation`, cut down to what matters and scaled to numbers near 1."""

from dataclasses import dataclass
from typing import NamedTuple

from scipy import sparse

from fieldcharge.model.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Program:
    """Every budget is 1. `budget_of` says which one pays for each row of `gains`."""

    linear: Floats
    worth: Floats
    headroom: Floats
    quality: sparse.csr_matrix
    room: Floats
    gains: sparse.csr_matrix
    budget_of: Ints
    costs: Floats
    budget_count: int


class Solution(NamedTuple):
    amounts: Floats
    budget_prices: Floats
    sensor_prices: Floats
    unsaturated: Floats
