"""Do the pages tell handwritten digits apart better than diagrams alone?

A diagram counts strokes and loops. With the image cut into a top and a bottom half, the first page also
counts the strokes that cross the cut, and the loops that it leaves whole.
"""

import numpy as np
from sklearn.datasets import load_digits
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from mv_backend.adapters.sklearn import MayerVietorisPersistence

digits = load_digits()
images, labels = 16 - digits.images[:360], digits.target[:360]  # The darkest ink enters first.
pixels = np.arange(64).reshape(8, 8)
halves = [pixels[:4].ravel(), pixels[3:].ravel()]


def betti_curves(samples):
    """For each barcode of each sample, the number of bars that are alive at each grey level."""
    levels = np.arange(16)
    return np.array(
        [
            np.ravel([((b[:, :1] <= levels) & (levels < b[:, 1:])).sum(0) for b in sample])
            for sample in samples
        ]
    )


def features(**options):
    barcodes = MayerVietorisPersistence(input_type="top_dimensional_cells", **options)
    return make_pipeline(barcodes, FunctionTransformer(betti_curves))


diagrams = features(homology_dimensions=[0, 1])
pages = features(entries=[(0, 0), (0, 1), (1, 0)], page=1, cover=halves)
candidates = {
    "diagrams": diagrams,
    "diagrams and page 1": make_union(diagrams, pages),
    "pixels, for comparison": FunctionTransformer(lambda images: images.reshape(-1, 64)),
}

print(f"Accuracy on {len(images)} digits of 10 classes, over 3 folds:")
folds = StratifiedKFold(3, shuffle=True, random_state=0)
for name, candidate in candidates.items():
    model = make_pipeline(candidate, StandardScaler(), LogisticRegression(max_iter=1000))
    scores = cross_val_score(model, images, labels, cv=folds, error_score="raise")
    print(f"    {name:<24}{scores.mean():.3f} +- {scores.std():.3f}")
