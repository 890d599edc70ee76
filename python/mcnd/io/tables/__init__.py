"""Tables of text cells, and what their headings, numbers and units say."""
