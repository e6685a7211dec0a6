import sys
from pathlib import Path

# Random inputs, and barcodes from ranks.
sys.path += [str(Path(__file__).parents[1] / folder) for folder in ("barcode", "engine")]
