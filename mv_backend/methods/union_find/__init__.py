"""H0 and H1 of signals and images: a stack, or union-find on the pixels and on their dual."""

from .method import UnionFind

__all__ = ["UnionFind"]
