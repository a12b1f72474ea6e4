"""A recommendation in words: its headline, reasons, close calls and cautions."""
