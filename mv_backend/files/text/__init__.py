"""Numbers in text files, as people and spreadsheets save them."""

from .lines import Lines, read_lines
from .runs import Runs, read_runs
from .table import Table, read_table

__all__ = ["Lines", "Runs", "Table", "read_lines", "read_runs", "read_table"]
