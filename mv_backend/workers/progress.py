"""The progress bar."""

import sys
import threading
import warnings

#: "auto" watches jobs that are estimated at 0.1 s or more, and shows those that really last this long.
_WORK_TO_WATCH = 1e6
_SECONDS_TO_SHOW = 2.0
#: Often enough for the clock to look alive.
_SECONDS_PER_TICK = 0.25
#: Estimates can fall short, so the bar stops here until the job has really ended.
_NEARLY_FULL = 0.999


class Progress:
    """A tqdm bar that counts work, and whose clock runs on during a long task."""

    def __init__(self, total_work: float, asked: bool) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A notebook without widgets gets the text bar.
            from tqdm.auto import tqdm

        self._total = max(total_work, 1.0)
        self._done = 0.0
        self._counting = threading.Lock()
        self._bar = tqdm(
            total=self._total,
            desc="mv_backend",
            bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
            delay=0 if asked else _SECONDS_TO_SHOW,
            leave=asked,
            miniters=0,
            smoothing=0,
        )
        self._closed = threading.Event()
        self._ticker = threading.Thread(target=self._tick, name="mv_backend progress", daemon=True)
        self._ticker.start()

    def advance(self, work: float) -> None:
        """Count `work` as done; the next tick draws it."""
        with self._counting:
            self._done += work

    def close(self, finished: bool) -> None:
        """Stop drawing. The bar is full if the job `finished`, whatever the estimates added up to."""
        self._closed.set()
        self._ticker.join()
        self._bar.n = self._total if finished else min(self._done, self._total)
        self._bar.close()

    def _tick(self) -> None:
        while not self._closed.wait(_SECONDS_PER_TICK):
            self._bar.update(max(min(self._done, _NEARLY_FULL * self._total) - self._bar.n, 0))


def is_wanted(progress: bool | str, total_work: float) -> bool:
    """Whether `progress` ("auto", True or False) calls for a bar."""
    if progress == "auto":
        return total_work >= _WORK_TO_WATCH and _someone_is_watching()
    if progress not in (True, False):
        raise ValueError(f"progress must be 'auto', True or False, not {progress!r}")
    return bool(progress)


def _someone_is_watching() -> bool:
    # Calls from other threads run side by side, and their bars would overwrite each other.
    if threading.current_thread() is not threading.main_thread():
        return False
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())
