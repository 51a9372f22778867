"""Plots that the model and its rivals give for drawn parameters. They are packed on the ensemble's workers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..errors import RunError
from ..host.progress import Progress
from ..model import Model
from ..workers.dispatch import Workers, finish_tasks
from ..workers.members import Members, Task
from .summaries import Stems, summaries_of

_SITES_A_TASK, _MOST_DRAWS_A_TASK = 100_000, 100


@dataclass(frozen=True, eq=False)
class Draws(Task):
    """Its seeds are rows of `parameters`. It gives radii of growth; or, with `stems`, summaries, for halfway too."""

    parameters: np.ndarray = field(default_factory=lambda: np.empty((0, 4)))  # the largest size is in the plot's units
    first_seed: int = 0
    stems: Stems | None = None
    usual: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __call__(self, report: Callable[[float], None] | None = None, keep_pool: bool = False) -> Members:
        self.check_stream()
        rows = np.array(self.seeds)
        _, largest, reach, noise = self.parameters[rows].T[..., None]
        grown, halfway = map(np.array, zip(*self._grown(report), strict=True))
        normal = np.array([np.random.default_rng(self.first_seed + k).standard_normal(self.objects) for k in rows])
        surveyed = reach * np.exp(noise * normal)
        if not self.stems:
            return Members(self.case, rows, {"growth": grown * surveyed})
        halfway = np.minimum(halfway, largest / self.model.scale)
        radii = {"growth": grown * surveyed, "halfway": halfway * surveyed}
        return Members(self.case, rows, {name: summaries_of(radii[name], self.stems, self.usual) for name in radii})

    def _grown(self, report: Callable[[float], None] | None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each draw the radii at contact, and those of the rival halfway."""
        from ..engine.packers import packer_for
        from ..engine.windows.driver import WindowPacker

        count, halfway = self.objects, Halfway(self.model)
        for done, row in enumerate(self.seeds):
            spread, largest = self.parameters[row, :2].tolist()
            model = replace(self.model, growth_spread=spread, largest_size=largest if largest < np.inf else None)
            if model.window:
                stand = WindowPacker(self.case, model).whole_stand(self.first_seed + row)
            else:
                stand = packer_for(self.case, model).pack(self.first_seed + row, count, True, lambda n: None).objects
            yield stand["r"][:count].copy(), halfway.among(np.column_stack([stand["x"][count:], stand["y"][count:]]))
            if report:
                report(done + 1)

    def __str__(self) -> str:
        return f"the draws {self.seeds[0]:,} to {self.seeds[-1]:,} of a fit"


class Halfway:
    """Each stem takes half the distance to its nearest neighbour, or all that to a wall."""

    def __init__(self, model: Model) -> None:
        assert model.sites
        self._places = model.sites.in_frame(model.region, model.window)
        self._radii = KDTree(self._places).query(self._places, 2)[0][:, 1] / 2
        self._exposed = np.empty(0, int)  # those that may be nearest to one of the surroundings
        if window := model.window:
            to_the_edge = shapely.distance(window.in_polygons.boundary, shapely.points(self._places))
            self._exposed = np.flatnonzero(to_the_edge < 2 * self._radii)
        if region := model.region:
            within_walls = shapely.points(region.in_frame(model.sites.points))
            to_a_wall = shapely.distance(region.in_polygons.boundary, within_walls)
            self._radii = np.minimum(self._radii, to_a_wall * region.scale / model.scale)

    def among(self, surroundings: np.ndarray) -> np.ndarray:
        radii = self._radii.copy()
        if len(surroundings):
            tree = KDTree(surroundings, leafsize=64, compact_nodes=False, balanced_tree=False)
            radii[self._exposed] = np.minimum(radii[self._exposed], tree.query(self._places[self._exposed])[0] / 2)
        return radii


def run_all(draws: Draws, workers: Workers, progress: Progress) -> dict[str, np.ndarray]:
    """A row for each row of its parameters. The tasks are the same for any workers, and so are the results."""
    count, step = len(draws.parameters), int(np.clip(_SITES_A_TASK // draws.objects, 1, _MOST_DRAWS_A_TASK))
    tasks: Sequence[Task] = [replace(draws, seeds=tuple(range(count)[k : k + step])) for k in range(0, count, step)]
    finished, failed = list[Members](), list[Task]()
    for event in finish_tasks(workers, tasks, failed):
        if isinstance(event, Members):
            finished.append(event)
            progress.advance(finished=len(event.seeds))
        else:
            progress.advance(in_hand=event.in_hand)
    if failed:
        raise RunError(f"a worker died twice on {failed[0]}, perhaps for want of memory")
    finished.sort(key=lambda members: members.seeds[0])
    return {name: np.vstack([members.summaries[name] for members in finished]) for name in finished[0].summaries}
