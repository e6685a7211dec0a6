"""An MkDocs hook: mkdocstrings reads a copy of the source as it is installed, with adapters/ inside."""

import shutil
from pathlib import Path

ROOT = Path(__file__).parents[1]


def on_startup(command, dirty):
    package = ROOT / "build" / "manual" / "mv_backend"
    shutil.rmtree(package, ignore_errors=True)
    compiled = shutil.ignore_patterns("__pycache__", "*.so", "*.pyd", "*.[ch]pp")
    shutil.copytree(ROOT / "mv_backend", package, ignore=compiled)
    shutil.copytree(ROOT / "adapters", package / "adapters", ignore=compiled, dirs_exist_ok=True)
    # mkdocstrings would show a lazy attribute as a method.
    for path in package.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"@lazy", b"@property"))
