"""Does a topological loss teach a network to close its gaps? Needs the extras `torch` and `plot`.

Noisy pictures show the walls between cells, with some faint stretches. A small network learns their masks
from a loss on the pixels. Two copies of it then train on, one with the Betti matching loss as well, and both
are scored on new pictures.
"""

import argparse
import copy

import matplotlib.pyplot as plt
import numpy as np
import torch
from scipy import ndimage
from torch import nn

import mv_backend as mv
from mv_backend.adapters.torch import BettiMatchingLoss

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--output", default="topological_loss.png", help="where to save the picture")
parser.add_argument("--seed", type=int, default=0, help="for the pictures and the first weights")
parser.add_argument("--steps", type=int, default=200, help="of each stage of the training")
args = parser.parse_args()
rng, size = np.random.default_rng(args.seed), 32
torch.manual_seed(args.seed)


def make(count):
    """Pictures and their masks, of shape (count, 1, size, size)."""
    pixels, centres = np.indices((size, size)), size * rng.random((count, 10, 2, 1, 1))
    cells = np.square(pixels - centres).sum(2).argmin(1)
    masks = ndimage.maximum_filter(cells, (1, 2, 2)) != ndimage.minimum_filter(cells, (1, 2, 2))
    shade = ndimage.gaussian_filter(rng.standard_normal(masks.shape), (0, 2, 2))
    pictures = masks * (0.8 + 0.3 * shade / shade.std()).clip(0, 1) + 0.25 * rng.standard_normal(masks.shape)
    return [torch.tensor(x[:, None], dtype=torch.float32) for x in (pictures, masks)]


(pictures, masks), (new_pictures, new_masks) = make(400), make(100)
betti_loss = BettiMatchingLoss()


def train(network, weight):
    optimiser = torch.optim.Adam(network.parameters(), lr=0.01)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, args.steps)
    for rows in np.arange(8 * args.steps).reshape(-1, 8) % len(masks):
        logits = network(pictures[rows])
        loss = nn.functional.binary_cross_entropy_with_logits(logits, masks[rows])
        if weight:
            loss = loss + weight * betti_loss(logits.sigmoid(), masks[rows])
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return network


layers = [nn.Conv2d(1, 8, 5, padding=2), nn.ReLU(), nn.Conv2d(8, 8, 5, padding=2), nn.ReLU()]
# The topological loss helps only once the shapes are roughly right, so training starts with the pixel loss.
start = train(nn.Sequential(*layers, nn.Conv2d(8, 1, 3, padding=1)), weight=0)

panels = {"Picture": new_pictures, "Mask": new_masks}
for name, weight in {"Pixel loss": 0, "Both losses": 0.03}.items():
    found = panels[name] = train(copy.deepcopy(start), weight)(new_pictures) > 0
    error = np.mean(
        [mv.betti_matching(a[0], b[0], superlevel=True).error for a, b in zip(found, new_masks, strict=True)]
    )
    dice = 2 * (found * new_masks).sum() / (found.sum() + new_masks.sum())
    print(f"{name}: Betti matching error {error:.2f}, Dice {dice:.3f}")

figure, axes = plt.subplots(2, 4, figsize=(9, 4.8), layout="constrained")
for column, (name, images) in zip(axes.T, panels.items(), strict=True):
    column[0].set_title(name)
    for panel, image in zip(column, images, strict=False):
        panel.imshow(image[0], cmap="gray")
        panel.set_axis_off()
figure.savefig(args.output, dpi=90, bbox_inches="tight")
print(f"Saved {args.output}")
