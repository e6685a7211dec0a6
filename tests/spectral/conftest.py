import sys
from pathlib import Path

# The oracle for pages stands on the one for barcodes.
sys.path.append(str(Path(__file__).parents[1] / "barcode"))
