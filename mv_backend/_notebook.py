"""How a result shows in a notebook: a table of its bars, and its diagram."""

import base64
import html
import importlib.util
import io

import numpy as np

from mv_backend.results import PersistenceResult

#: The picture's side in inches, and its pixels to the inch. It is shown at half that, to be sharp.
SIDE, DPI = 3.8, 180


def summary_html(result: PersistenceResult) -> str:
    """It reads the diagrams alone, so showing a result starts no computation."""
    rows = ["<tr><th>dimension</th><th>bars</th><th>infinite</th><th>longest finite bar</th></tr>"]
    for d, diagram in enumerate(result.diagrams):
        finite = diagram[np.isfinite(diagram).all(axis=1)]
        lengths = finite[:, 1] / 2 - finite[:, 0] / 2
        longest = "[{:.4g}, {:.4g})".format(*finite[lengths.argmax()]) if len(finite) else ""
        cells = [d, f"{len(diagram):,}", f"{np.count_nonzero(diagram[:, 1] == np.inf):,}", longest]
        rows.append("<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>")
    caption = html.escape(f"{result.complex!r}, {result.cover!r}, field {result.field}")
    return f"<table><caption>{caption}</caption>{''.join(rows)}</table>{_diagram_html(result)}"


def _diagram_html(result: PersistenceResult) -> str:
    if importlib.util.find_spec("matplotlib") is None:
        return "<p>Install Matplotlib to see the diagram here.</p>"
    from matplotlib.figure import Figure

    from mv_backend import plot

    figure, file = Figure(figsize=(SIDE, SIDE), layout="constrained"), io.BytesIO()
    try:
        plot.diagram(result, ax=figure.add_subplot()).set_title("")
    except ValueError as error:
        return f"<p>No diagram is drawn: {html.escape(str(error))}.</p>"
    figure.savefig(file, format="png", dpi=DPI)
    data = base64.b64encode(file.getvalue()).decode()
    return (
        f'<img alt="The persistence diagram" width="{SIDE * DPI / 2:.0f}" src="data:image/png;base64,{data}">'
    )
