"""The time that jobs still need: their published costs, scaled by how long the finished ones took here."""

from collections import defaultdict
from statistics import fmean

from cdebench.planning.workload import DONE, RUNNING, WAITING, Work

# The scale starts from so many seconds at the published speed, since a run's first job also loads torch.
PRIOR_SECONDS = 10.0


class Pace:
    """What the finished ones among `works` say of this machine."""

    def __init__(self, works: list[Work]) -> None:
        timed = [(work, work.took) for work in works if work.state == DONE and work.seeds and work.took]
        pairs = [(took, work.expected) for work, took in timed if work.expected]
        here, published = (PRIOR_SECONDS + sum(pair[at] for pair in pairs) for at in (0, 1))
        self.jobs, self.scale = len(pairs), here / published
        self.per_seed = defaultdict[str, list[float]](list)
        for work, took in timed:
            self.per_seed[work.method].append(took / len(work.seeds))

    def seconds_left(self, work: Work, now: float, seeds_done: int = 0) -> float | None:
        """None if the job has no published cost, and its method has not finished here on any dataset."""
        if work.state not in (RUNNING, WAITING) or not work.seeds:
            return 0.0
        spent, seeds = now - work.began if work.state == RUNNING else 0.0, len(work.seeds)
        if work.expected is not None:
            whole = work.expected * self.scale
        elif work.method in self.per_seed:
            whole = fmean(self.per_seed[work.method]) * seeds
        elif seeds_done:
            whole = spent / seeds_done * seeds
        else:
            return None
        # A job that is overdue still has the seeds that it has not begun.
        return max(whole - spent, whole * (seeds - seeds_done - 1) / seeds, 0.0)


def wall_seconds(times: list[float], at_once: int) -> float:
    """Of jobs that take these `times`, with so many running at once."""
    return max([sum(times) / at_once, *times])
