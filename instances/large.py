"""Generated LPs of any size, of five kinds that strain a solver in different ways."""

import numpy as np
import scipy.sparse as sp

import sparsebp


def _incidence(nodes: int, tails: np.ndarray, heads: np.ndarray) -> sp.csc_array:
    arcs = np.tile(np.arange(tails.size), 2)
    return sp.csc_array(
        (np.repeat([-1.0, 1.0], tails.size), (np.append(tails, heads), arcs)), (nodes, tails.size)
    )


def cover(elements: int, seed: int = 1) -> sparsebp.Problem:
    """Five times as many sets, each of five random elements. The factor is nearly dense."""
    random, sets = np.random.default_rng(seed), 5 * elements
    members = random.permutation(np.tile(np.arange(elements), 25))
    A = sp.csc_array((np.ones(5 * sets), (members, np.repeat(np.arange(sets), 5))), (elements, sets))
    A.data[:] = 1
    return sparsebp.Problem(random.uniform(1, 100, sets), A, 1)


def pagerank(pages: int, seed: int = 1) -> sparsebp.Problem:
    """0.85 S x + 0.15 ≤ x with a mean of 1, on a random graph with hubs. The Gram matrix itself is nearly
    dense.
    """
    newer = np.repeat(np.arange(1, pages), 3)
    older = (newer * np.random.default_rng(seed).random(newer.size) ** 2).astype(int)
    links = sp.csc_array((np.ones(newer.size), (newer, older)), (pages, pages))
    links = links + links.T
    A = sp.vstack(
        [sp.identity(pages) - 0.85 * links.multiply(1 / links.sum(axis=0)), np.ones((1, pages))], "csc"
    )
    return sparsebp.Problem(
        np.zeros(pages), A, np.append(np.full(pages, 0.15), pages), np.append(np.full(pages, np.inf), pages)
    )


def assignment(sites: int, seed: int = 1) -> sparsebp.Problem:
    """Transport between two sets of points, with every route. It has far more columns than rows."""
    random = np.random.default_rng(seed)
    (sources, sinks), (supply, demand) = random.random((2, sites, 2)), random.uniform(1, 2, (2, sites))
    amounts, ones, identity = (
        np.append(supply, demand * supply.sum() / demand.sum()),
        np.ones((1, sites)),
        sp.identity(sites),
    )
    A = sp.vstack([sp.kron(identity, ones, "csc"), sp.kron(ones, identity, "csc")], "csc")
    return sparsebp.Problem(((sources[:, None] - sinks) ** 2).sum(axis=2).ravel(), A, amounts, amounts)


def flow(commodities: int, seed: int = 1) -> sparsebp.Problem:
    """Commodities with one source and 20 sinks each share the arcs of a grid of 50 by 50."""
    random, grid = np.random.default_rng(seed), np.arange(2500).reshape(50, 50)
    tails, heads = np.append(grid[:-1], grid[:, :-1]), np.append(grid[1:], grid[:, 1:])
    network, demand = (
        _incidence(grid.size, np.append(tails, heads), np.append(heads, tails)),
        np.zeros((commodities, grid.size)),
    )
    for own in demand:
        source, *sinks = random.choice(grid.size, 21, replace=False)
        own[sinks] = random.uniform(0.5, 1.5, 20)
        own[source] = -own.sum()
    arcs = network.shape[1]
    shared = sp.kron(np.ones((1, commodities)), sp.identity(arcs), "csc")
    A = sp.vstack([sp.kron(sp.identity(commodities), network, "csc"), shared], "csc")
    costs = np.tile(random.uniform(1, 10, arcs), commodities) * random.uniform(0.8, 1.2, commodities * arcs)
    return sparsebp.Problem(
        costs, A, np.append(demand, np.full(arcs, -np.inf)), np.append(demand, random.uniform(13, 20, arcs))
    )


def energy(hours: int, seed: int = 1) -> sparsebp.Problem:
    """Capacities of gas, wind, sun and storage at 12 buses, and their dispatch. Each capacity is a dense
    column.
    """
    from scipy.signal import lfilter

    random, buses, time = np.random.default_rng(seed), np.arange(12), np.arange(hours)
    size, shape = buses.size * hours, (buses.size, hours)
    lines = _incidence(12, np.append(buses, buses[::2]), np.append(buses + 1, buses[::2] + 3) % 12)
    flows, each = (
        sp.kron(lines, sp.identity(hours), "csc"),
        sp.kron(sp.identity(12), np.ones((hours, 1)), "csc"),
    )
    one, before = sp.identity(size), sp.eye(hours, k=-1) + sp.eye(hours, k=hours - 1)
    wind = np.clip(0.35 + lfilter([0.06], [1, -0.97], random.normal(size=shape)), 0.01, 1)
    sun = np.maximum(0, np.sin(time * np.pi / 12) - 0.05) * random.uniform(0.4, 1, shape)
    load = (
        random.uniform(50, 150, (12, 1))
        * (1 + 0.3 * np.sin((time - 4) * np.pi / 12))
        * random.uniform(0.95, 1.05, shape)
    )
    windy, sunny = (-each.multiply(weather.reshape(-1, 1)) for weather in (wind, sun))
    # The columns: gas, renewables, charge, discharge, level, flows, and the four capacities.
    blocks = [
        [one, one, -one, one, None, flows, None, None, None, None],
        [None, None, -0.95 * one, one / 0.95, one - sp.kron(sp.identity(12), before, "csc"), *[None] * 5],
        [one, *[None] * 5, -each, None, None, None],
        [None, one, *[None] * 5, windy, sunny, None],
        [*[None] * 4, one, *[None] * 4, -each],
    ]
    running = np.append(np.repeat(random.uniform(80, 120, 12), hours), np.repeat([0, 0.01, 0.01, 0], size))
    building = np.repeat([6, 13, 5, 1.5], 12) * hours * random.uniform(0.9, 1.1, 48)
    counts = [5 * size, flows.shape[1], 48]
    return sparsebp.Problem(
        np.concatenate((running, np.zeros(counts[1]), building)),
        sp.bmat(blocks, "csc"),
        np.append(load, np.repeat([0, -np.inf], [size, 3 * size])),
        np.append(load, np.zeros(4 * size)),
        np.repeat([0, -40, 0], counts),
        np.repeat([np.inf, 40, np.inf], counts),
    )
