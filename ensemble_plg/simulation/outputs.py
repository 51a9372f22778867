"""Where the points of a run are stored: in memory, in one file, or in the folder of a sweep."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..dataset import sweeps
from ..dataset.collection import Collection
from ..dataset.files import Saved
from ..dataset.journal import journal_of
from ..dataset.layout import to_contents
from ..dataset.store import FileStore, Opening, Store
from ..dataset.sweeps import Point
from ..host.locks import output_lock
from ..workers.job import Job

if TYPE_CHECKING:
    import xarray as xr


class Output:
    """In memory only."""

    def __init__(self) -> None:
        self.stored: list[Point] = []  # of a sweep
        self.saved: list[Saved] = []  # all that is there already

    def locked(self) -> contextlib.AbstractContextManager[object]:
        """From before it is read."""
        return contextlib.nullcontext()

    @contextlib.contextmanager
    def opened(self, points: Sequence[Point], jobs: Sequence[Job], opening: Opening) -> Iterator[list[Store]]:
        """A store for each point."""
        self._points = sweeps.placed(points, [], Path())
        yield [Store(point.settings, opening.command) for point in points]

    def others_with(self, measures: Iterable[str]) -> list[Collection]:
        """For each measure, a stored point that has it and is not in this run, if there is any."""
        return []

    def clear(self) -> None:
        """Remove what the run replaces. It is called once, when the first member has been found fit to store."""

    def dataset(self, stores: Sequence[Store]) -> "xr.Dataset":
        from ..dataset.loading import dataset_of, sweep_of

        contents = [to_contents(store.collection) for store in stores]
        return sweep_of(self._points, contents) if self._points[0].swept else dataset_of(contents[0])


class FileOutput(Output):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.saved = [Saved(path)]

    def locked(self) -> contextlib.AbstractContextManager[object]:
        return output_lock(self.saved[0].path)

    @contextlib.contextmanager
    def opened(self, points: Sequence[Point], jobs: Sequence[Job], opening: Opening) -> Iterator[list[Store]]:
        self._points = list(points)
        yield [FileStore(points[0].settings, opening, self.saved.pop(), jobs[0])]


class FolderOutput(Output):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self.stored = sweeps.stored_points(folder)
        self.saved = [point.saved for point in self.stored if point.saved]

    @contextlib.contextmanager
    def opened(self, points: Sequence[Point], jobs: Sequence[Job], opening: Opening) -> Iterator[list[Store]]:
        self._points = sweeps.placed(points, [] if opening.overwrite else self.stored, self._folder)
        self._outdated = sweeps.outdated_by(self._points, self.stored) if opening.overwrite else []
        self.stored, self.saved = [replace(point, saved=None) for point in self.stored], []  # to free their memory
        # A shorter run that only has a point's name is the user's own, and is not packed again.
        openings = {point.path: opening for point in self.stored}
        for_others = opening._replace(may_lengthen=False)
        with sweeps.writing(self._folder, [*(point.path for point in self._points), *self._outdated]):
            self._stores: list[Store] = [
                FileStore(point.settings, openings.get(point.path, for_others), Saved(point.path), job, point.note)
                for point, job in zip(self._points, jobs, strict=True)
            ]
            yield self._stores

    def others_with(self, measures: Iterable[str]) -> list[Collection]:
        lacking, found = set(measures), []
        paths = {point.path for point in self._points}.union(self._outdated)
        for path in (point.path for point in self.stored if point.path not in paths):
            if lacking and (collection := Saved(path).collection()) and lacking & collection.measures.keys():
                lacking -= collection.measures.keys()
                found.append(collection)
        return found

    def clear(self) -> None:
        """Not at the end, or a run that is stopped would leave two sweeps. A journal that is resumed stays."""
        resumed = {point.path for point, store in zip(self._points, self._stores, strict=True) if store.saved}
        for path in self._outdated:
            path.unlink(missing_ok=True)
            if path not in resumed:
                journal_of(path).unlink(missing_ok=True)

    def dataset(self, stores: Sequence[Store]) -> "xr.Dataset":
        from ..dataset.loading import load

        return load(self._folder)


def output_for(path: Path | None, is_a_sweep: bool) -> Output:
    if path is None:
        return Output()
    return FolderOutput(path) if is_a_sweep else FileOutput(path)
