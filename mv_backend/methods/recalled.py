"""A direct method has no tasks to keep, so a cache keeps its diagrams whole."""

from mv_backend.workers.cache import Cache, is_plain

from .direct import Direct
from .protocol import Answer, Cost


class Recalled:
    def __init__(self, method: Direct, cache: Cache) -> None:
        self._method, self._cache = method, cache

    def cost(self) -> Cost:
        return self._method.cost()

    def solve(self) -> Answer:
        method, job = self._method, self._method.job
        # A function or a file can change under its name.
        if not is_plain(arguments := job.complex.arguments()):
            return method.solve()
        key = self._cache.key("answer", type(job.complex), arguments, job.options)
        if isinstance(known := self._cache.load(key), tuple):
            return Answer(*known)
        answer = method.solve()
        self._cache.save(key, (answer.method, answer.diagrams))
        return answer
