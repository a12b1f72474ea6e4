"""What both a page and a report show: pictures, plots, tables and words, from plain values."""
