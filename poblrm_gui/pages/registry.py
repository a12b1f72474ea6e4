"""The pages, in the side bar's order. Each is imported and built on its first visit."""

PAGES: dict[str, str] = {
    name: f"poblrm_gui.pages.{name.lower()}.page:{name}Page"
    for name in ("Design", "Scenarios", "Calibrate", "Simulate", "Conduct")
}
MANUAL_PAGES = {
    "Design": "design",
    "Scenarios": "simulation",
    "Calibrate": "calibration",
    "Simulate": "simulation#running-a-simulation",
    "Conduct": "conduct",
}
"""Where F1 leads from each."""
