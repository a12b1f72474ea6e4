"""The Scenarios page, where the supposed true toxicities for simulations are edited.

`page` has the buttons. Its table is a `model` shown by a `sheet`, which `editor` puts beside the
current scenario's `detail`. `cells` and `describe` turn scenarios into text, and need no widgets.
"""
