"""Who runs which task of the sweep, when, and with what memory. No result depends on any of it."""
