"""Writes a report as a PDF. `writer.pdf_bytes` is the way in."""
