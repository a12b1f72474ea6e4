"""Writes a report as a Word document. `writer.docx_bytes` is the way in."""
