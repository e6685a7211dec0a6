"""Checks cycles, critical cells and locality against the cells of a complex, whatever the basis."""

import numpy as np

import mv_backend as mv


def faces(cell, space):
    """The faces of a simplex, or of a cube on the doubled grid, with their signs."""
    if not isinstance(space, mv.Cubical):
        return [(cell[:k] + cell[k + 1 :], (-1) ** k) for k in range(len(cell) * (len(cell) > 1))]
    found = []
    for k, axis in enumerate(np.flatnonzero(np.array(cell) % 2)):
        for step in (-1, 1):
            place = cell[axis] + step
            place %= 2 * space.shape[axis] if space.periodic[axis] else place + 1
            found.append(((*cell[:axis], place, *cell[axis + 1 :]), step * (-1) ** k))
    return found


def add_to_span(span, terms, field):
    """Add a chain to a span, which is kept by pivot, and say whether it was independent."""
    chain = {}
    while True:
        for cell, coefficient in terms:
            chain[cell] = (chain.get(cell, 0) + coefficient) % field
        if not (chain := {cell: c for cell, c in chain.items() if c}):
            return False
        if (pivot := max(chain)) not in span:
            span[pivot] = chain
            return True
        factor = -chain[pivot] * pow(span[pivot][pivot], -1, field)
        terms = [(cell, factor * c) for cell, c in span[pivot].items()]


def check_ends(result):
    """For a complex whose cells are not listed: the critical cells have the values of the stored bars."""
    space = result.complex
    for d, diagram in enumerate(result.diagrams):
        ends = [cell for pair in result.critical(d) for cell in pair]
        assert [cell is None for cell in ends] == np.isposinf(diagram).ravel().tolist()
        if not isinstance(space, mv.Alpha):
            found = [np.inf if cell is None else _value(cell, space) for cell in ends]
            np.testing.assert_allclose(found, diagram.ravel(), rtol=1e-14)
        for row in range(len(diagram))[-2:]:
            boundary = [(f, s * c) for cell, c in result.cycle(d, row) for f, s in faces(cell, space)]
            assert result.cycle(d, row) and not add_to_span({}, boundary, result.field)


def _value(cell, space):
    if not isinstance(space, mv.Rips):
        value = float(space.array[cell] if isinstance(space, mv.Cubical) else space.values[cell])
        return -value if space.superlevel else value
    if space.points is None:
        return space.arguments()["points"][np.ix_(cell, cell)].max()
    steps = np.asarray(space.points, float)[list(cell)]
    steps = steps[:, None] - steps
    if space.box is not None:
        steps -= space.box * np.round(steps / space.box)
    return np.linalg.norm(steps, 1 if space.metric == "cityblock" else 2, axis=2).max()


def check_locations(result, cells):
    space, field, values = result.complex, result.field, {tuple(cell): value for cell, value in cells}
    is_array = isinstance(space, mv.Cubical)
    dimensions = {cell: sum(x % 2 for x in cell) if is_array else len(cell) - 1 for cell in values}
    for d, diagram in enumerate(result.diagrams):
        ends = [cell for pair in result.critical(d) for cell in pair]
        found = [np.inf if c is None else space.array[c] if is_array else values[c] for c in ends]
        assert found == diagram.ravel().tolist()

        cycles = [result.cycle(d, i) for i in range(len(diagram))]
        for cycle, (birth, _), patches in zip(cycles, diagram, result.locality(d), strict=True):
            assert {dimensions[cell] for cell, _ in cycle} == {d}
            assert max(values[cell] for cell, _ in cycle) == birth
            assert not add_to_span(
                {}, [(f, s * c) for cell, c in cycle for f, s in faces(cell, space)], field
            )
            held = [set(result.cover[k]) for k in patches]
            assert held and (is_array or all(any(set(cell) <= h for h in held) for cell, _ in cycle))

        boundaries, fillers = {}, sorted((values[c], c) for c in values if dimensions[c] == d + 1)
        for t in np.unique(diagram[diagram < np.inf]):
            while fillers and fillers[0][0] <= t:
                add_to_span(boundaries, faces(fillers.pop(0)[1], space), field)
            span = dict(boundaries)
            assert not any(add_to_span(span, cycles[i], field) for i in np.flatnonzero(diagram[:, 1] == t))
            alive = np.flatnonzero((diagram[:, 0] <= t) & (t < diagram[:, 1]))
            assert all(add_to_span(span, cycles[i], field) for i in alive)
