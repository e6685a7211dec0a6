"""The compiled loops: `_engine` reduces pieces, `_algebra` eliminates for the barcode algebra."""
