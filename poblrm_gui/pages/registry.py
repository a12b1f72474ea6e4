"""The list of the window's pages, in the side bar's order.

Pages are named by text, so that each is imported and built only on its first visit.
"""

PAGES: dict[str, str] = {
    "Design": "poblrm_gui.pages.design.page:DesignPage",
    "Scenarios": "poblrm_gui.pages.scenarios.page:ScenariosPage",
    "Calibrate": "poblrm_gui.pages.calibrate.page:CalibratePage",
    "Simulate": "poblrm_gui.pages.simulate.page:SimulatePage",
    "Conduct": "poblrm_gui.pages.conduct.page:ConductPage",
}
"""Each page's class, as "module:class"."""

MANUAL_PAGES = {
    "Design": "design",
    "Scenarios": "simulation",
    "Calibrate": "calibration",
    "Simulate": "simulation#running-a-simulation",
    "Conduct": "conduct",
}
"""The place in the manual that F1 opens from each page."""
