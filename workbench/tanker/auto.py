"""The `auto` method: search on one core, and branch and price on the other, sharing their routes."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from workbench.solvers.master import Master, Relaxation
from workbench.solvers.program import Program
from workbench.solvers.run import Run
from workbench.solvers.tree import best_first
from workbench.tanker.instance import TankerInstance
from workbench.tanker.labelling import Pricer
from workbench.tanker.network import Route, from_calls, network, to_calls
from workbench.tanker.routes import master_model, route_rows
from workbench.tanker.search import Search
from workbench.wording import listing

_INHERITED = 1_500  # routes that a node hands to its children
_RECOMBINED = 5_000
_STEPS = 250


def auto(instance: TankerInstance, run: Run) -> None:
    _Solver(instance, run).solve()


def explain(instance: TankerInstance, run: Run, search: Search | None = None) -> None:
    if search is None:
        search = Search(network(instance), [run.seed])
        search.anneal(0.05, 5_000)
    names = [instance.cargoes[c].name for c in search.stranded()]
    run.note(f"The fleet cannot carry all the cargoes together. The nearest plan found leaves out {listing(names)}.")


@dataclass(frozen=True)
class _Node:
    allowed: np.ndarray  # by vessel and cargo; the last row is the spot market
    routes: list[Route]


class _Solver:
    def __init__(self, instance: TankerInstance, run: Run) -> None:
        self.instance, self.run, self.net = instance, run, network(instance)
        self.search, self.master = Search(self.net, [run.seed]), master_model(instance, self.net, [])
        self.program = Program.compile(self.master.problem)
        self.rows = {name: self.program.rows(rule) for name, rule in self.master.constraints.items()}
        self.spot = self.program.columns(self.master.variables["spot"])
        self.pool: dict[tuple[int, frozenset[int]], Route] = {}  # the cheapest order met for each vessel and cargoes
        self.duals: np.ndarray | None = None  # the root's latest
        self.nodes, self.local = 0, threading.local()

    def solve(self) -> None:
        run, net = self.run, self.net
        if run.start:
            self.search.adopt(from_calls(self.instance, net, run.start))
        for heat in (0.1, 0.05, 0.02, 0.01):
            self._anneal(heat)
        root = _Node(np.vstack([net.allowed, net.spot < net.ceiling]), list(self.pool.values()))
        if best_first(run, root, self._expand, self._improve) and run.plan is None:
            run.refute()
            explain(self.instance, run, self.search)

    def _remember(self, routes: list[Route]) -> None:
        for route in routes:
            key = route.vessel, frozenset(route.calls)
            if route.cost < self.pool.setdefault(key, route).cost:
                self.pool[key] = route

    def _anneal(self, heat: float) -> None:
        search = self.search
        if search.anneal(heat, _STEPS) and search.least < self.run.objective - 1e-6 and not search.stranded():
            self.run.offer(to_calls(self.instance, search.routes()))
            self._remember(search.routes())
        self._remember(search.routes(best=False))

    def _improve(self) -> None:
        """Cool down again and again, each time more slowly, until that stops paying and the tree needs the core."""
        run, length, stale = self.run, 2 * len(self.net.spot) // 5 + 4, 0
        while not run.over and not (stale >= 2 and self.nodes):
            before = run.objective
            for count, _ in zip(range(length), run.rounds(), strict=False):
                self._anneal(0.25 * 0.04 ** (count / length))
            if run.iterations is not None:
                return
            self._recombine()
            if run.plan:
                self.search.adopt(from_calls(self.instance, self.net, run.plan))
            length, stale = min(2 * length, 400), 0 if run.objective < before else stale + 1

    def _recombine(self) -> None:
        """Choose the best plan among the routes met that the root's prices favour."""
        run, duals, best = self.run, self.duals, self.run.plan
        if duals is None or run.over:
            return
        routes = list(self.pool.copy().values())
        reduced = self._reduced(routes, duals)
        chosen = [routes[at] for at in np.argsort(reduced)[:_RECOMBINED] if reduced[at] <= run.objective - run.bound]
        chosen += from_calls(self.instance, self.net, best or [])
        master_model(self.instance, self.net, chosen)._optimise(run, run.time_limit / 8, best)

    def _reduced(self, routes: list[Route], duals: np.ndarray) -> np.ndarray:
        paid = sum(duals[self.rows[name]] @ rows for name, rows in route_rows(self.net, routes).items())
        return np.array([route.cost for route in routes]) - paid

    def _generate(self, node: _Node) -> tuple[float, Relaxation, list[Route]] | None:
        """Column generation: the node's bound, its last linear programme, and that one's routes."""
        run, net, n, root = self.run, self.net, len(self.net.spot), not self.nodes
        if not hasattr(self.local, "pricer"):
            self.local.pricer = Pricer(net)
        master = Master(self.program.fix(self.spot[~node.allowed[-1]], 0), net.ceiling)
        entering = [route for route in node.routes if all(node.allowed[route.vessel, call % n] for call in route.calls)]
        routes, bound, exact = list[Route](), -math.inf, not root
        while True:
            master.add(
                np.array([r.cost for r in entering]), [(self.rows[k], v) for k, v in route_rows(net, entering).items()]
            )
            routes += entering
            if (lp := master.solve()) is None:
                return None
            prize, rent = lp.duals[self.rows["cargoes"]], np.minimum(lp.duals[self.rows["vessels"]], 0)
            entering, shortfall, noise = [], 0.0, 1e-10 * abs(lp.objective) + 1e-7
            for v in range(len(rent)):
                if run.over:
                    return None
                found, least = self.local.pricer.price(v, node.allowed[v], prize, rent[v] - noise, exact)
                entering, shortfall = entering + found, shortfall + least - rent[v]
            bound = max(bound, lp.objective + shortfall)
            self._remember(entering)
            if root:
                self.duals = lp.duals
                run.prove(min(bound, run.objective) if bound < net.ceiling - net.idle_cost else -math.inf)
            if bound >= self._cutoff() or (exact and not entering):
                return bound, lp, routes
            exact = exact or len(entering) <= len(rent) // 4

    def _cutoff(self) -> float:
        return min(self.run.objective * (1 - 1e-7), self.net.ceiling - self.net.idle_cost - 0.5)

    def _expand(self, node: _Node) -> list[tuple[float, _Node]] | None:
        if (generated := self._generate(node)) is None:
            return None
        bound, lp, routes = generated
        self.nodes += 1
        if bound >= self._cutoff():
            return []
        n, x, reduced = len(self.net.spot), lp.x[len(self.spot) :], lp.reduced_costs[len(self.spot) :]
        share = np.zeros(node.allowed.shape)  # of each cargo, by carrier
        share[-1] = lp.x[self.spot]
        for at in np.flatnonzero(x > 1e-7):
            share[routes[at].vessel, [call for call in routes[at].calls if call < n]] += x[at]
        if share.max(axis=0).min() > 1 - 1e-6:
            sailed = {routes[at].vessel: routes[at] for at in np.argsort(x) if x[at] > 1e-4}
            self.run.offer(to_calls(self.instance, sailed.values()))
            return [] if bound >= lp.objective - 1e-6 * abs(lp.objective) - 1e-5 else None
        if self.nodes in (1, 30, 300):
            self._recombine()
        inherited = [routes[at] for at in np.argsort(reduced, kind="stable")[:_INHERITED]]
        return self._split(node, share, lp.duals[self.rows["cargoes"]], bound, inherited)

    def _split(
        self, node: _Node, share: np.ndarray, prize: np.ndarray, bound: float, routes: list[Route]
    ) -> list[tuple[float, _Node]] | None:
        """Share one divided cargo's carriers between two children."""
        divided = (1 - share.max(axis=0)) * (node.allowed.sum(axis=0) > 1)
        if divided.max() < 1e-7:  # only the penalised slack is fractional
            return None
        c = int((divided * (1 + np.abs(prize)) * (1 + share[-1])).argmax())
        first, flows = np.zeros(len(share), bool), [0.0, 0.0]
        for at, carrier in enumerate(k for k in np.argsort(-share[:, c], kind="stable") if node.allowed[k, c]):
            side = int(flows[1] < flows[0]) if share[carrier, c] > 1e-7 and at > 1 else at % 2
            first[carrier], flows[side] = side == 0, flows[side] + share[carrier, c]
        children = []
        for kept in (~first, first):
            allowed = node.allowed.copy()
            allowed[:, c] &= kept
            children.append((bound, _Node(allowed, routes)))
        return children
