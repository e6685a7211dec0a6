"""The smallest spheres of simplices, as differentiable functions of their points and weights.

`points` has shape (simplices, width, coordinates). A simplex with fewer vertices than the width repeats its
first, and `is_vertex` is False there.
"""

import torch
from torch import Tensor

#: A simplex counts as flat if its Gram matrix has an eigenvalue below this share of the largest.
FLAT = 1e-13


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
