"""Writes a report as a PDF. `writer.pdf_bytes` is the way in.

`text` breaks text into lines, `layout` turns each block into strips that cannot be split, `pages`
shares the strips out among pages, and `writer` paints them. `fitting` only measures.
"""
