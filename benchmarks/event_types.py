"""Event types and STEP against other packages: one thread, warm, on simulated streams.

Each peer runs with its documented defaults, in a process of its own, which is stopped if it takes
too long. Every log-likelihood is worked out here from the parameters that were returned.
"""

import math
import multiprocessing
import resource
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numba
import numpy as np
from threadpoolctl import threadpool_limits

import hawkesn
from benchmarks import typed_simulators
from benchmarks.timing import TIMES, duration, figure, print_table
from benchmarks.typed_simulators import exponential, sparse_matrix
from hawkesn.numerics.arrays import Floats, Ints

EVENTS, DECAY, RADIUS = 100_000, 2.0, 0.6
EDGES = [0.0, 0.1, 0.2, 0.4, 0.6, 0.8, 1.2, 1.6, 2.2, 3.0, 4.0]
# In seconds: the time after which a contender is stopped, and that for which it is repeated.
_PATIENCE, _REPEATED_FOR = 120, 1.0


@dataclass(frozen=True)
class Stream:
    times: Floats
    types: Ints
    end: float
    matrix: Floats

    @property
    def count(self) -> int:
        return len(self.matrix)

    def by_type(self) -> list[Floats]:
        return [self.times[self.types == own] for own in range(self.count)]

    def cascade(self) -> hawkesn.Cascade:
        return hawkesn.Cascade(self.times, types=self.types, start=0)


class Found(NamedTuple):
    """`links` has a row for the parent's type. STEP's have a last axis of each bin's area."""

    backgrounds: Floats
    links: Floats
    decays: Any = DECAY


Contender = Callable[[Stream], Callable[[], Found]]


def stream(count: int, events: int, seed: int = 0) -> Stream:
    rng = np.random.default_rng(seed)
    matrix = sparse_matrix(rng, count, RADIUS)
    cascade, end = typed_simulators.stream(rng, matrix, exponential(DECAY), events)
    return Stream(cascade.times, np.array(cascade.types, dtype=np.int64), end, matrix)


def loglik(data: Stream, found: Found) -> float:
    backgrounds = np.asarray(found.backgrounds, dtype=float)
    links = np.ascontiguousarray(found.links, dtype=float)
    if links.ndim == 3:
        return _step_loglik(data, backgrounds, links)
    decays = np.ascontiguousarray(np.broadcast_to(found.decays, links.shape), dtype=float)
    return _exponential_loglik(data.times, data.types, data.end, backgrounds, links, decays)


@numba.njit(cache=True)
def _exponential_loglik(
    times: Floats, types: Ints, end: float, backgrounds: Floats, links: Floats, decays: Floats
) -> float:
    states = np.zeros(links.shape)
    updated = np.zeros(links.shape)
    total = -backgrounds.sum() * end
    for now, own in zip(times, types):  # noqa: B905
        decayed = states[:, own] * np.exp(-decays[:, own] * (now - updated[:, own]))
        total += math.log(backgrounds[own] + (links[:, own] * decays[:, own] * decayed).sum())
        total += (links[own] * np.expm1(-decays[own] * (end - now))).sum()
        states[own] = states[own] * np.exp(-decays[own] * (now - updated[own])) + 1
        updated[own] = now
    return total


def _step_loglik(data: Stream, backgrounds: Floats, areas: Floats) -> float:
    edges = np.array(EDGES)
    rates = backgrounds[data.types]
    expected = backgrounds.sum() * data.end
    for parent, own in enumerate(data.by_type()):
        before = np.searchsorted(own, data.times[:, None] - edges)
        rates += (-np.diff(before) * areas[parent, data.types] / np.diff(edges)).sum(axis=1)
        shares = np.clip((data.end - own[:, None] - edges[:-1]) / np.diff(edges), 0, 1)
        expected += shares.sum(axis=0) @ areas[parent].sum(axis=0)
    return float(np.log(rates).sum() - expected)


def ours(model: str, by_type: Any = True, **options: Any) -> Contender:
    def prepare(data: Stream) -> Callable[[], Found]:
        cascade = data.cascade()

        def fit() -> Found:
            params = hawkesn.fit(cascade, model, data.end, by_type=by_type, **options).params
            rates = ("mu", "kappa", "theta")
            mu, kappa, theta = ([params[n] for n in params if n.startswith(r)] for r in rates)
            shape = (data.count, data.count)
            if model == "STEP":
                return Found(np.array(mu), np.reshape(kappa, (*shape, -1)))
            return Found(np.array(mu), np.reshape(kappa, shape), np.resize(theta, shape))

        return fit

    return prepare


def tick(learner: str) -> Contender:
    def prepare(data: Stream) -> Callable[[], Found]:
        from tick import hawkes

        events = data.by_type()

        def fit() -> Found:
            if learner == "HawkesEM":
                made = hawkes.HawkesEM(kernel_discretization=np.array(EDGES))
                made.fit(events, end_times=data.end)
                return Found(made.baseline, made.kernel.swapaxes(0, 1) * np.diff(EDGES))
            made = getattr(hawkes, learner)(DECAY)
            made.fit(events, **({"end_times": data.end} if learner == "HawkesADM4" else {}))
            return Found(made.baseline, made.adjacency.T)

        return fit

    return prepare


def hawkes_rs(data: Stream) -> Callable[[], Found]:
    from hawkes import multivariate

    events = data.by_type()

    def fit() -> Found:
        found = multivariate.fit(events, horizon=data.end).parameters
        return Found(found.baseline, np.transpose(found.excitation), found.decay)

    return fit


def intensify(fit_decay: bool) -> Contender:
    def prepare(data: Stream) -> Callable[[], Found]:
        import intensify as its

        events = data.by_type()
        types = range(data.count)

        def fit() -> Found:
            start = [[its.ExponentialKernel(0.3 / data.count, DECAY) for _ in types] for _ in types]
            model = its.MultivariateHawkes(data.count, [1 / data.count] * data.count, start)
            made = model.fit(events, T=data.end, fit_decay=fit_decay).process
            links, decays = np.transpose(
                [[(one.alpha, one.beta) for one in row] for row in made.kernel_matrix]
            )
            return Found(made.mu, links, decays)

        return fit

    return prepare


_GIVEN, _FITTED, _EACH, _STEPS = "decay given", "decay fitted", "a decay a pair", "ten steps"
OURS = {
    _GIVEN: ours("EXP", fixed={"theta": DECAY}),
    _FITTED: ours("EXP"),
    _EACH: ours("EXP", "pairs"),
    _STEPS: ours("STEP", edges=EDGES),
}
# Each peer, our job that it is set beside, and the numbers of types.
RACES: list[tuple[str, Contender, str, tuple[int, ...]]] = [
    ("tick, `HawkesADM4`", tick("HawkesADM4"), _GIVEN, (2, 10, 50)),
    ("tick, `HawkesExpKern` (least squares)", tick("HawkesExpKern"), _GIVEN, (2, 10, 50)),
    ("intensify", intensify(fit_decay=False), _GIVEN, (2, 10, 50)),
    ("tick, `HawkesADM4` (decay given)", tick("HawkesADM4"), _FITTED, (2, 10, 50)),
    ("hawkes-rs", hawkes_rs, _FITTED, (2, 10, 50)),
    ("intensify", intensify(fit_decay=True), _EACH, (2, 10)),
    ("tick, `HawkesEM`", tick("HawkesEM"), _STEPS, (1, 2, 10)),
]


class Result(NamedTuple):
    seconds: float
    loglik: float
    peak_bytes: int


def _measure(contender: Contender, count: int, events: int, results: Any) -> None:
    try:
        with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
            contender(stream(count, 2 * count**2 * len(EDGES) + 500, seed=1))()
            data = stream(count, events)
            fit = contender(data)
            seconds: list[float] = []
            while sum(seconds) < _REPEATED_FOR:
                start = time.process_time()
                found = fit()
                seconds.append(time.process_time() - start)
            peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            results.put(Result(min(seconds), loglik(data, found), peak))
    except Exception as error:
        results.put(f"{type(error).__name__}: {error}")


def measured(contender: Contender, count: int, events: int = EVENTS) -> Result | str:
    """The result, or why there is none."""
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()
    process = context.Process(target=_measure, args=(contender, count, events, results))
    process.start()
    process.join(_PATIENCE)
    process.kill()
    return f"over {_PATIENCE} s" if results.empty() else results.get()


def _races() -> Any:
    own: dict[tuple[str, int], Any] = {}
    for name, peer, job, counts in RACES:
        for count in counts:
            if (job, count) not in own:
                own[job, count] = measured(OURS[job], count)
            mine, theirs = own[job, count], measured(peer, count)
            row = {"Job": job, "Types": count, "hawkesn": duration(mine.seconds), "Peer": name}
            if isinstance(theirs, str):
                yield row | {"Its time": theirs, "Faster by": "", "Lead": ""}
                continue
            yield row | {
                "Its time": duration(theirs.seconds),
                "Faster by": f"{figure(theirs.seconds / mine.seconds)}{TIMES}",
                "Lead": f"{round(mine.loglik - theirs.loglik, 2) + 0:,.2f}",
            }


def _growth() -> Any:
    for job in (_GIVEN, _FITTED):
        small, large = (measured(OURS[job], 50, events) for events in (EVENTS, 10 * EVENTS))
        assert isinstance(small, Result) and isinstance(large, Result)
        yield {
            "Job": job,
            "100,000 events": duration(small.seconds),
            "1,000,000 events": duration(large.seconds),
            "Ratio": f"{large.seconds / small.seconds:.1f}",
            "Peak memory": f"{large.peak_bytes / 1e9:.2f} GB",
        }


def report(_: object = None) -> None:
    print_table("Event types against other packages", _races())
    print_table("Fifty types", _growth())


if __name__ == "__main__":
    report()
