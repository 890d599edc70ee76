"""From files and frames to tables: one module per form."""
