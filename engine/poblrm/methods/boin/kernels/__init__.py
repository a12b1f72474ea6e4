"""BOIN's compiled steps: its merits, and its isotonic regression."""
