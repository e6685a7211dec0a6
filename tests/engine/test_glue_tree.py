"""Gluing in a tree gives GUDHI's diagrams, whatever the tree's shape."""

import pickle

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import MAKERS, gudhi_diagrams, random_cover

import mv_backend as mv
from mv_backend.covers.cuts import branches, grid_cuts, patches_of
from mv_backend.methods import sweep
from mv_backend.sweep import choose_tree, make_plan, run_tree
from mv_backend.sweep.logistics import sending, sorting, steps
from mv_backend.sweep.logistics.tree import grow_tree


@pytest.mark.parametrize("field", [2, 3, 11])
@pytest.mark.parametrize("kind", MAKERS)
def test_every_shape_of_tree(kind, field):
    most_joins = 0
    for seed in range(50):
        rng = np.random.default_rng([seed, field, 1])
        max_dim, least = int(rng.integers(4)), rng.choice([0, 0, 0.1, 1])
        complex, oracle = MAKERS[kind](rng, max_dim)
        plan = make_plan(complex, max_dim, random_cover(rng, complex), field, 1, None, min_persistence=least)
        tree = grow_tree(plan.nerve, int(rng.choice([1, 2, 5, 99])), int(rng.choice([2, 8])), seed % 3 + 1)
        expected = [bars[bars[:, 1] - bars[:, 0] > least] for bars in gudhi_diagrams(oracle, max_dim, field)]
        assert_same_diagrams(run_tree(plan, tree, 1, False).diagrams(), expected)
        most_joins = max(most_joins, sum(bool(node.children) for node in tree.nodes))
    assert most_joins > 3


def test_a_result_of_a_tree_finds_its_bars_places(monkeypatch):
    points = np.random.default_rng(0).random((1500, 2))
    flat = mv.persistence(mv.Rips(points, 0.06), cover=12, field=3)
    monkeypatch.setattr(sweep, "choose_tree", lambda plan: grow_tree(plan.nerve, 2, 2, 1))
    result, later = (mv.persistence(mv.Rips(points, 0.06), cover=12, field=3) for _ in range(2))
    for found in (result, pickle.loads(pickle.dumps(result))):
        assert_same_diagrams(found.diagrams, flat.diagrams)
        assert found.critical(1) == flat.critical(1) and found.locality(1) == flat.locality(1)
        assert found.cycle(1, -1) == flat.cycle(1, -1)
    points *= 0.9
    with pytest.raises(ValueError, match="has changed"):
        later.critical(1)


def test_the_tree_follows_the_workers_and_the_memory():
    space = mv.Rips(np.random.default_rng(0).random((200_000, 3)), 0.03)

    def tree(cover, n_jobs, memory_limit=None):
        return choose_tree(make_plan(space, 2, cover, 2, n_jobs, memory_limit))

    assert tree(8, 2) is None and tree(8, 2, 30e6) is not None
    assert len(tree(128, 2).nodes) < len(tree(128, 16).nodes)


def test_many_threads_give_memory_back_once_all_patches_are_reduced(monkeypatch):
    space, events = mv.Rips(np.random.default_rng(0).random((1500, 2)), 0.06), []
    expected, patch = mv.persistence(space, cover=1), steps.Steps.patch
    monkeypatch.setattr(sweep, "choose_tree", lambda plan: grow_tree(plan.nerve, 2, 2, 8))
    monkeypatch.setattr(sending, "release_memory", lambda: events.append("release"))
    monkeypatch.setattr(steps.Steps, "patch", lambda *given: (patch(*given), events.append("patch"))[0])
    assert_same_diagrams(mv.persistence(space, cover=12, n_jobs=8).diagrams, expected.diagrams)
    assert events == ["patch"] * 12 + ["release"]


def test_a_grid_is_cut_into_compact_groups():
    groups = [sorted(patches_of(cuts)) for cuts in branches(grid_cuts([4, 4], (100, 100)), 4)]
    assert groups == [[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]]


@pytest.mark.parametrize("workers", [2, 7])
def test_threads_share_the_last_sort(monkeypatch, workers):
    monkeypatch.setattr(sorting, "LEAST_BARS", 5)
    monkeypatch.setattr(sorting, "LEAST_FROM_PART", 1)
    rng = np.random.default_rng(workers)

    def bars(size, births):
        first = np.sort(rng.integers(0, births, size)).astype(float)
        return np.column_stack([first, first + rng.choice([1, 2, 3, np.inf], size)])

    for _ in range(30):
        found = [[bars(rng.integers(40), births) for births in (1, 3, 1000)] + [bars(0, 1)] for _ in range(5)]
        for q, diagram in enumerate(sorting.merge_diagrams(found, workers)):
            assert diagram.tolist() == sorted(bar for own in found for bar in own[q].tolist())


@pytest.mark.parametrize("count", [2, 13, 300])
def test_threads_fill_the_boxes_and_mark_the_shared_points(monkeypatch, count):
    space = mv.Rips(np.random.default_rng(0).random((3000, 2)), 0.03)
    alone = make_plan(space, 1, count, 2, 1).nerve
    monkeypatch.setattr("mv_backend.covers.boxes.LEAST_ROWS", 1)
    monkeypatch.setattr("mv_backend.covers.boxes.ENTRIES_PER_BOX", 1)
    nerve = make_plan(space, 1, count, 2, 7).nerve
    homes = np.bincount(np.concatenate(nerve.cover.members))
    for members, shared, expected in zip(nerve.cover.members, nerve.shared, alone.cover.members, strict=True):
        assert np.array_equal(members, expected) and np.array_equal(shared, homes[members] > 1)
