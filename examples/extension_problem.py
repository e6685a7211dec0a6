"""Why is the last page of the spectral sequence not yet the barcode?

This is the paper's example, page by page. Fourteen points form one loop at the filtration value 0.5. At 0.6
an edge cuts it into two loops, which are filled at 1.
"""

import argparse
import itertools
import math

import matplotlib.figure

import mv_backend as mv
from mv_backend import plot

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--output", help="where to save a picture of the pages and the extension")
arguments = parser.parse_args()

points = [(0, 0), (0, 0.5), (0, 1), (0.5, 0), (0.5, 1), (1, 0), (1, 1), (1, 0.2), (1, 0.8)]
points += [(1.5, 0), (1.5, 1), (2, 0), (2, 0.5), (2, 1)]
cover = [range(9), range(5, 14)]


def diameter(simplex):
    # Rounded, so that lengths that are equal on paper are equal here.
    return round(max(math.dist(points[u], points[v]) for u in simplex for v in simplex), 9)


def show(bars):
    return " ".join(f"[{birth:g}, {death:g})" for birth, death in bars) or "0"


# The union of the two patches' Rips complexes, up to triangles.
simplices = sorted({s for patch in cover for size in (1, 2, 3) for s in itertools.combinations(patch, size)})
complex = mv.Simplicial(simplices, [diameter(simplex) for simplex in simplices])
ss = mv.spectral_sequence(complex, cover, max_dim=1)

print(ss.page(1))
print("\nThe two patches meet in E1[1, 0] =", show(ss.page(1)[1, 0].bars))
print("The kernel of d1 there is", show(ss.differential(1, 1, 0).kernel().bars))
print(f"\n{ss.page(2)}")
print(f"\nThe sequence collapses at page {ss.collapse_page}.")
print("The loop across both patches: Einf[1, 0] =", show(ss.infinity[1, 0].bars))
print("The loops inside the patches: Einf[0, 1] =", show(ss.infinity[0, 1].bars))

extension = ss.extension(1)
for piece, becomes in zip(extension.pieces, extension.coefficients.toarray().T, strict=True):
    if becomes.any():
        print(f"At its death, {show([piece])} becomes the sum of {show(extension.pieces[becomes != 0])}")
print("So the extension gives PH1 =", show(extension.bars))
print("On one patch, directly, PH1 =", show(mv.persistence(complex, cover=1).diagrams[1]))

if arguments.output:
    figure = matplotlib.figure.Figure(figsize=(10, 7.5), layout="constrained")
    figure.get_layout_engine().set(hspace=0.08, wspace=0.05)
    axes = figure.subplots(2, 2).ravel()
    plot.cover(ss, points, nerve=False, at=0.6, ax=axes[0]).set_title("The two patches, and the edges at 0.6")
    plot.page(ss, 1, ax=axes[1])
    plot.page(ss, 2, ax=axes[2])
    plot.extension(ss, 1, ax=axes[3])
    figure.savefig(arguments.output)
    print(f"Saved {arguments.output}")
