"""H0 and H1 of a Euclidean cloud of low intrinsic dimension. See docs/contributing/all-scales.md."""

from .method import AllScales

__all__ = ["AllScales"]
