"""CPU time of the window's thread, with 1,000 made-up scenarios on 100 combinations."""

import os
import time

from PySide6.QtWidgets import QApplication

from poblrm.editing.starter import new_design, new_project
from poblrm.grid.grid import Factor, Grid
from poblrm.grid.ordering_sets import standard_orderings
from poblrm.progress import finish
from poblrm.scenario_sets.on_target import sample_set
from poblrm.simulation.run import simulate
from poblrm_gui.document import Document
from poblrm_gui.pages.scenarios.page import ScenariosPage
from poblrm_gui.pages.simulate.page import SimulatePage
from poblrm_gui.theme.current import theme
from poblrm_gui.workers import Workers


def largest_project():
    levels = tuple(str(level + 1) for level in range(10))
    grid = Grid(factors=tuple(Factor(name=name, levels=levels) for name in "AB"))
    starter = new_project()
    design = new_design("pocrm", grid, starter.trial).edit(name="Main")
    project = starter.edit(grid=grid, orderings=standard_orderings(grid), designs=[design])
    project = project.edit(scenarios=sample_set(project, 1000))
    return project.edit(results=finish(simulate(project, [design], 2)))


def timed(name, action, *arguments):
    start = time.thread_time()
    action(*arguments)
    for _ in range(3):
        QApplication.processEvents()
    print(f"{name:<28}{time.thread_time() - start:6.2f} s")


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    theme().set_mode("light")
    workers = Workers(app)
    document = Document(largest_project(), None, workers, app)
    table, results = (kind("", document, workers) for kind in (ScenariosPage, SimulatePage))
    for page in (table, results):
        page.resize(1226, 720)
    model = table.editor.model
    timed("Open the table", table.show)
    timed("Edit a cell", model.setData, model.index(3, 3), "0.011")
    timed("Undo", document.history.undo)
    timed("Jump to a far cell", table.sheet.go_to, 500, 50)
    timed("Select all", table.sheet.selectAll)
    timed("Copy all", table.sheet.copy)
    app.clipboard().setText(app.clipboard().text().replace("0.3\t", "0.31\t"))
    timed("Paste over all", table.sheet.paste_requested.emit)
    table.hide()
    timed("Open the results", results.show)
    for at in range(1, results.tabs.bar.count()):
        if results.tabs.bar.isTabEnabled(at):
            timed(results.tabs.bar.tabText(at), results.tabs.bar.setCurrentIndex, at)
    workers.stop_all()


if __name__ == "__main__":
    main()
