"""The `auto` method: search on one core, and branch and price on the other, sharing their routes."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.solvers.master import Master, Relaxation
from workbench.solvers.program import Program
from workbench.solvers.run import Run
from workbench.solvers.sparse import matrix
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
_Priced = tuple[list[Route], float]
_UNSTEADY = 50  # cargoes, beyond which the first prices need steadying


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
        self.nodes, self.searched, self.pricers = 0, False, list[Pricer]()
        self.large = len(self.net.spot) > _UNSTEADY
        self.promising: list[Route] = []  # of a large instance: the root's routes, once its prices settle

    def solve(self) -> None:
        run, net = self.run, self.net
        if run.start:
            self.search.adopt(from_calls(self.instance, net, run.start))
        for heat in (0.1, 0.05, 0.02, 0.01):
            self._anneal(heat)
        root = _Node(np.vstack([net.allowed, net.spot < net.ceiling]), list(self.pool.values()))
        if best_first(run, root, self._expand, self._find_plans) and run.plan is None:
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

    def _find_plans(self) -> None:
        """Cool down again and again, each time more slowly, until that stops paying and the tree needs the core."""
        run, length, stale = self.run, 2 * len(self.net.spot) // 5 + 4, 0
        rng = np.random.default_rng(run.seed)
        for turn in itertools.count():
            before, met, hottest = run.objective, list[Route](), (0.25, 1.0)[turn % 2]
            if self.promising and turn % 2 == 0:
                met, hottest = self._dive(rng), 0.06
            rounds = length // 8 if met else length
            for count, _ in zip(range(rounds), run.rounds(), strict=False):
                self._anneal(hottest * (0.01 / hottest) ** (count / rounds))
            if run.iterations is not None:
                return
            self._recombine(met)
            if run.plan:
                self.search.adopt(from_calls(self.instance, self.net, run.plan))
            length = min(2 * length, 1_200 if self.large else 400)
            stale = 0 if run.objective < before else stale + 1
            if run.over or stale >= (6 if self.large else 2 if self.nodes else 3):
                break
        self.searched = True

    def _dive(self, rng: np.random.Generator) -> list[Route]:
        """Fix the routes that the master favours, pricing afresh for what is left. The search goes on from those."""
        net, n, own = self.net, len(self.net.spot), len(self.spot)
        master, allowed, fixed = Master(self.program, net.ceiling), net.allowed.copy(), dict[int, Route]()
        routes = list(self.promising)
        self._add(master, routes)
        while not self.run.over and len(fixed) < len(net.ready) and (lp := master.solve()):
            for _ in range(4):
                rent = np.minimum(lp.duals[self.rows["vessels"]], 0)
                priced = self._price(allowed, lp.duals[self.rows["cargoes"]], rent - 1e-3, False)
                if not (entering := [route for found, _ in priced for route in found]):
                    break
                self._add(master, entering)
                self._remember(entering)
                routes, lp = routes + entering, master.solve() or lp
            x = np.array([x * (route.vessel not in fixed) for x, route in zip(lp.x[own:], routes, strict=False)])
            if x.max() < 1e-6:
                break
            for at in {int((x * rng.uniform(0.8, 1, len(x))).argmax()), *np.flatnonzero(x > 0.9).tolist()}:
                cargoes = [call for call in routes[at].calls if call < n]
                if routes[at].vessel not in fixed and allowed[routes[at].vessel, cargoes].all():
                    fixed[routes[at].vessel], allowed[routes[at].vessel], allowed[:, cargoes] = routes[at], False, False
                    master.cut(matrix([0], [own + at], (1, own + len(routes)), -1.0), np.array([-1.0]))
                    x[at] = 0
        self.search.adopt(fixed.values())
        return [*fixed.values(), *routes[len(self.promising) :]]

    def _recombine(self, more: Sequence[Route] = ()) -> None:
        """Choose the best plan among the routes met that the root's prices favour."""
        run, duals, best = self.run, self.duals, self.run.plan
        if duals is None or run.over:
            return
        routes = list(self.pool.copy().values())
        reduced = self._reduced(routes, duals)
        chosen = [routes[at] for at in np.argsort(reduced)[:_RECOMBINED] if reduced[at] <= run.objective - run.bound]
        chosen += [*more, *from_calls(self.instance, self.net, best or [])]
        master_model(self.instance, self.net, chosen)._optimise(run, run.time_limit / (30 if self.large else 8), best)

    def _reduced(self, routes: list[Route], duals: np.ndarray) -> np.ndarray:
        paid = sum(duals[self.rows[name]] @ rows for name, rows in route_rows(self.net, routes).items())
        return np.array([route.cost for route in routes]) - paid

    def _add(self, master: Master, routes: list[Route]) -> None:
        blocks = [(self.rows[name], rows) for name, rows in route_rows(self.net, routes).items()]
        master.add(np.array([route.cost for route in routes]), blocks)

    def _price(self, allowed: np.ndarray, prize: np.ndarray, below: np.ndarray, exact: bool) -> list[_Priced]:
        """For each vessel, on both cores once the search has finished and the root has not."""
        priced, waiting = [(list[Route](), -math.inf)] * len(below), iter(range(len(below)))

        def work() -> None:
            try:
                pricer = self.pricers.pop()
            except IndexError:
                pricer = Pricer(self.net)
            for v in waiting:
                if not self.run.over:
                    priced[v] = pricer.price(v, allowed[v], prize, below[v], exact)
            self.pricers.append(pricer)

        self.run.together(work, work) if self.searched and not self.nodes else work()
        return priced

    def _warm_up(self, master: Master, entering: list[Route]) -> list[Route]:
        """Fill the master at prices held near the best so far. Its own swing widely at first, and label slowly."""
        net, n, routes = self.net, len(self.net.spot), list[Route]()
        centre, best, pull = np.zeros(n), -math.inf, 0.85
        for route in self.search.routes():
            cargoes = [call for call in route.calls if call < n]
            centre[cargoes] = route.cost / max(1, len(cargoes))
        while True:
            self._add(master, entering)
            routes += entering
            if pull < 0.5 or self.run.over or (lp := master.solve()) is None:
                return routes
            step = (lp.duals[self.rows["cargoes"]] - centre).clip(-centre.mean(), centre.mean())
            self.duals, prize = lp.duals, centre + (1 - pull) * step
            found = [own for own, _ in self._price(net.allowed, prize, np.zeros(len(net.ready)), False)]
            value = np.minimum(prize, net.spot).sum()
            for own in filter(None, found):
                value += min(route.cost - prize[[call for call in route.calls if call < n]].sum() for route in own)
            if value > best:
                centre, best = prize, value
            entering = [route for own in found for route in own]
            self._remember(entering)
            if not entering or (self._reduced(entering, lp.duals) < -1e-6).sum() <= len(found):
                pull -= 0.2

    def _generate(self, node: _Node) -> tuple[float, Relaxation, list[Route]] | None:
        """Column generation: the node's bound, its last linear programme, and that one's routes."""
        run, net, n, root = self.run, self.net, len(self.net.spot), not self.nodes
        master = Master(self.program.fix(self.spot[~node.allowed[-1]], 0), net.ceiling)
        entering = [route for route in node.routes if all(node.allowed[route.vessel, call % n] for call in route.calls)]
        routes, bound, exact = list[Route](), -math.inf, not root
        if root and self.large:
            routes, entering, exact = self._warm_up(master, entering), [], True
        while True:
            self._add(master, entering)
            routes += entering
            if (lp := master.solve()) is None:
                return None
            prize, rent = lp.duals[self.rows["cargoes"]], np.minimum(lp.duals[self.rows["vessels"]], 0)
            entering, shortfall, noise = [], 0.0, 1e-10 * abs(lp.objective) + 1e-7
            for (found, least), paid in zip(self._price(node.allowed, prize, rent - noise, exact), rent, strict=True):
                entering, shortfall = entering + found, shortfall + least - paid
            if run.over:
                return None
            bound = max(bound, lp.objective + shortfall)
            self._remember(entering)
            if root:
                self.duals = lp.duals
                if self.large and lp.objective - bound < 0.01 * abs(lp.objective):
                    ranked = np.argsort(lp.reduced_costs[len(self.spot) :], kind="stable")
                    self.promising = [routes[at] for at in ranked[:_INHERITED]]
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
