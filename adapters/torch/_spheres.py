"""The smallest spheres of simplices, as differentiable functions of their points and weights.

`points` has shape (simplices, width, coordinates). A simplex with fewer vertices than the width repeats its
first, and `is_vertex` is False there.
"""

import itertools

import torch
from torch import Tensor

#: A simplex counts as flat if its Gram matrix has an eigenvalue below this share of the largest.
FLAT = 1e-13
#: A squared radius matches a bar's end if it is this close, as a share of the box's squared side.
MATCH = 1e-7


def squared_radii(points: Tensor, weights: Tensor, is_vertex: Tensor) -> Tensor:
    """That of the smallest sphere through each simplex's points, or orthogonal to their balls."""
    edges = points[:, 1:] - points[:, :1]
    gram = edges @ edges.mT
    heights = (edges.square().sum(-1) - weights[:, 1:] + weights[:, :1]) / 2
    sizes = torch.linalg.eigvalsh(gram.detach())
    is_flat = ((sizes > FLAT * sizes[:, -1:]).sum(1) < is_vertex[:, 1:].sum(1))[:, None]
    # A flat simplex, as on a lattice, has no derivative. Holding its centre still gives a finite one.
    still = (torch.linalg.pinv(gram.detach(), rtol=FLAT, hermitian=True) @ heights.detach()[..., None])[
        ..., 0
    ]
    identity = torch.eye(gram.shape[-1], dtype=gram.dtype, device=gram.device)
    solvable = torch.where(is_flat[..., None], identity, gram + identity * ~is_vertex[:, 1:, None])
    steps = torch.where(is_flat, still, torch.linalg.solve(solvable, heights[..., None])[..., 0])
    centre = (steps[..., None] * edges).sum(1)
    return 2 * (steps * heights).sum(1) - centre.square().sum(1) - weights[:, 0]


def nearest_copies(
    points: Tensor, weights: Tensor, is_vertex: Tensor, sides: Tensor, values: Tensor
) -> Tensor:
    """The copies of the points, in a periodic box, whose spheres have these values.

    They are nearly always the nearest to the first vertex. Around a large void, others are tried.
    """
    return points + sides * _turns(points.detach(), weights.detach(), is_vertex, sides.detach(), values)


def _turns(points: Tensor, weights: Tensor, is_vertex: Tensor, sides: Tensor, values: Tensor) -> Tensor:
    """By how many sides each coordinate is moved."""
    turns = torch.round((points[:, :1] - points) / sides)
    errors = (squared_radii(points + sides * turns, weights, is_vertex) - values).abs()
    for k in torch.nonzero(errors > MATCH * sides.max() ** 2)[:, 0].tolist():
        near, count = points[k] + sides * turns[k], int(is_vertex[k].sum())
        # On each axis, a further vertex may lie on the other side of the first.
        other_side = torch.where(near > near[0], -1, 1)
        choices = torch.tensor(
            list(itertools.product((0, 1), repeat=(count - 1) * near.shape[1])), device="cpu"
        )
        moves = near.new_zeros(len(choices), *near.shape)
        moves[:, 1:count] = choices.reshape(len(choices), count - 1, -1) * other_side[1:count]
        same = (x[k].expand(len(moves), -1) for x in (weights, is_vertex))
        turns[k] += moves[(squared_radii(near + sides * moves, *same) - values[k]).abs().argmin()]
    return turns
