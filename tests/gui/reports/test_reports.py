"""Reports are made and read back. All data is made up, but for the Gandhi trial's."""

import io
import itertools
import re

import docx
import pytest
from pypdf import PdfReader
from PySide6.QtGui import QAction, QImage
from PySide6.QtWidgets import QPushButton

from poblrm import __version__
from poblrm.conduct import recommend
from poblrm.editing.starter import new_design, new_project
from poblrm.grid.down_sets import orders
from poblrm.grid.grid import Grid
from poblrm.progress import finish
from poblrm.project.searches import Search
from poblrm.record.checks import record_fingerprint
from poblrm.record.writing import recorded
from poblrm.simulation.run import simulate
from poblrm.tuning import begin_run, with_run
from poblrm.tuning.adoption import with_prior
from poblrm.tuning.parameters import values_of
from poblrm_gui.reports import page
from poblrm_gui.reports.design import design_report
from poblrm_gui.reports.design_dialog import DesignDialog
from poblrm_gui.reports.dialog import ReportDialog
from poblrm_gui.reports.images import drawn
from poblrm_gui.reports.meeting.report import meeting_report
from poblrm_gui.reports.model import Figure, Heading, Paragraph, Report, Table
from poblrm_gui.reports.pdf.writer import pdf_bytes
from poblrm_gui.reports.word.writer import docx_bytes
from poblrm_gui.theme.current import theme
from support.projects import DATA, cohorts, load, read_cohorts, with_rules

GANDHI = DATA / "gandhi-cohorts.csv"
AWKWARD = "<b>R&amp;D</b> =1+1 Темсиролимус"


class Text(str):
    """Compared without spaces, since the machine's fonts decide where lines break."""

    def __contains__(self, words):
        return "".join(words.split()) in "".join(self.split())


def flat(text):
    return " ".join(text.split())


def pdf_pages(content):
    return [Text(flat(each.extract_text())) for each in PdfReader(io.BytesIO(content)).pages]


def body(pages):
    """Without the footers, which may fall inside a sentence."""
    return Text(" ".join(re.sub(r"\w+ report: .* Page \d+ of \d+$", "", each) for each in pages))


def without_figures(report):
    return report._replace(blocks=[b for b in report.blocks if not isinstance(b, Figure)])


def pdf_text(report):
    return body(pdf_pages(finish(pdf_bytes(without_figures(report)))))


def word(report):
    return docx.Document(io.BytesIO(finish(docx_bytes(without_figures(report)))))


def rows_of(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def table(report, caption):
    (found,) = (b for b in report.blocks if isinstance(b, Table) and b.caption.startswith(caption))
    return found


def meeting(project):
    return finish(meeting_report(project, recommend(project), "trial.json"))


def design(project, name=None, trials=None):
    return finish(design_report(project, project.design(name), trials))


def small(name="paper"):
    project = load(name)
    return project.edit(scenarios=project.scenarios[2:5], designs=project.designs[:2])


def simulated(project):
    return project.edit(results=finish(simulate(project, project.designs, 40, workers=1)))


def choose(window, text):
    (action,) = (each for each in window.findChildren(QAction) if each.text() == text)
    action.trigger()
    return window.findChild(ReportDialog)


def wait(qtbot, window):
    qtbot.waitUntil(
        lambda: (
            not window.workers.busy
            and not any(each.isVisible() for each in window.findChildren(ReportDialog))
        ),
        timeout=240_000,
    )


def test_the_meeting_report_of_the_gandhi_trial(window, open_page, dialogs, qtbot, tmp_path):
    project = load("paper")
    project = recorded(project, project.with_cohorts(read_cohorts(GANDHI, project)), "")
    open_page(project, "Scenarios")
    dialogs.answer(tmp_path / "meeting")
    choose(window, "&Meeting report…")
    wait(qtbot, window)
    content = (tmp_path / "meeting.pdf").read_bytes()
    pages, found = pdf_pages(content), recommend(project)
    text = body(pages)
    assert "Keep Drug A at a2 and Drug B at b3." in pages[0]
    assert "Estimated toxicity 0.281" in pages[0]
    assert "Combination 8" in pages[0]
    for arm in found.arms:
        estimate, lower, upper = arm.toxicity
        figures = f"{estimate:.3f} ({lower:.2f} to {upper:.2f}) {arm.bands.under:.3f}"
        assert f"{arm.dlts}/{arm.patients} {figures}" in text
    for ordering, share in zip(project.orderings, found.ordering_probabilities, strict=True):
        assert f"{' < '.join(map(str, ordering.order))} {share:.3f}" in text
    assert found.shortfall in pages[0]
    for sentence in (*found.reasons, *found.close_calls, *found.warnings):
        assert sentence in text
    assert "No regulatory compliance is claimed." in pages[0]
    for number, each in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in each
        assert f"POBLRM {__version__}" in each
    assert content.count(b"/Subtype /Image") == 4
    logged = window.document.project
    assert logged.log.entries[-1].shown.combination == 8
    assert f"Log fingerprint {record_fingerprint(logged)}" in text
    assert "meeting.pdf" in window.statusBar().currentMessage()


def test_amendments_and_outside_edits_are_reported():
    project = load("paper")
    project = recorded(project, project.with_cohorts(cohorts((1, 3, 1))), "")
    project = recorded(project, project.with_cohorts(cohorts((1, 3, 0))), "Regraded")
    text = pdf_text(meeting(project))
    assert "Cohort 1 changed: DLTs from 1 to 0. Regraded" in text
    assert "The hash chain is whole" in text
    text = pdf_text(meeting(project.with_cohorts(cohorts((1, 3, 2)))))
    assert text.count("The file was edited outside POBLRM.") == 2
    assert "The hash chain is whole" not in text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "No cohort has been entered."),
        ([(1, 9, 9)], "Stop the trial for toxicity."),
        ([(1, 45, 13)], "any others that are also reasonable"),
    ],
)
def test_a_meeting_report_at_either_end_of_a_trial(rows, words):
    project = with_rules(load("paper"), stop_lowest={"probability": 0.9})
    text = pdf_text(meeting(project.with_cohorts(cohorts(*rows))))
    assert words in text
    assert ("there are no pathways" in text) == bool(rows)


def test_each_pathway_is_what_the_engine_would_recommend():
    project = with_rules(small(), no_skipping=True, stop_lowest={"probability": 0.9})
    rows = table(design(project.with_cohorts(cohorts((1, 3, 0)))), "Every outcome").rows
    covered = 0
    for row in rows:
        steps = [pair for pair in zip(row[::2], row[1::2], strict=True) if pair[0]]
        ends = [[int(end) for end in outcome.split("/")[0].split("–")] for outcome, _ in steps]
        levels = [tuple(re.findall(r"[ab]\d", text)) for _, text in steps]
        answers = [
            project.grid.cells.index(project.grid.cell_at(at)) + 1 if at else None for at in levels
        ]
        for dlts in itertools.product(*(range(each[0], each[-1] + 1) for each in ends)):
            given = zip([1, *answers[:-1]], [3] * len(dlts), dlts, strict=True)
            found = recommend(project.with_cohorts(cohorts(*given)))
            assert answers[-1] == found.combination
            covered += 4 ** (3 - len(dlts))
    assert covered == 64


def test_a_design_report_in_word(window, open_page, dialogs, qtbot, tmp_path):
    project = small()
    buttons = open_page(project, "Design").findChildren(QPushButton)
    next(each for each in buttons if each.text() == "Design report…").click()
    dialog = window.findChild(ReportDialog)
    assert dialog.status.text() == "This design has not been simulated."
    dialog.trials.set_value(0)
    dialog.start()
    assert "from 1 to" in dialog.trials.error.text()
    dialog.trials.set_value(40)
    dialogs.answer(tmp_path / "design")
    dialog.start()
    wait(qtbot, window)
    document = docx.Document(tmp_path / "design.docx")
    styled = [(each.style.name, each.text) for each in document.paragraphs]
    assert [text for style, text in styled if style == "Heading 1"] == [
        "1. The trial",
        "2. Dose decisions",
        "3. Operating characteristics",
        "4. Terms",
        "5. References",
        "Appendix A. Each scenario",
        "Appendix B. The first cohorts",
        "Appendix C. The method",
        "Appendix D. Tables of results",
    ]
    captions = [text for style, text in styled if style == "Caption"]
    # The first page's table has none, and nor have the two rows of small grids.
    assert len(captions) == len(document.tables) + len(document.inline_shapes) - 3 == 15
    assert "Table 3. The skeleton." in captions
    assert all(each._tbl.xpath("w:tr[1]/w:trPr/w:tblHeader") for each in document.tables)
    assert "NUMPAGES" in document.sections[0].footer._element.xml
    (result,) = finish(simulate(project, project.designs[:1], 40)).designs
    by_scenario, _, truth, selection, _ = (rows_of(each)[1:] for each in document.tables[-5:])
    for at, each in enumerate(result.scenarios):
        assert by_scenario[at][1].startswith(f"{100 * each.pcs:.1f} ± ")
        assert by_scenario[at][2].startswith(f"{100 * each.selects_overdose:.1f} ± ")
        assert [float(cell) / 100 for cell in truth[at][1:]] == pytest.approx(each.truth)
        assert selection[at][1:] == [f"{100 * p:.1f}" for p in (*each.selection, each.stopped)]
    assert window.document.project.results is None


def test_only_current_results_are_printed(window, open_page):
    project = simulated(small())
    first, second = project.designs
    means = table(design(project, second.name), "Means").rows
    assert [row[0] for row in means] == [second.name, "BOIN", first.name]
    assert means[0][2].startswith(f"{100 * project.results.designs[1].pcs_arithmetic.value:.1f} ")
    changed = project.edit(designs=[first.edit(rules={"coherent": True}), second])
    means = table(design(changed, second.name), "Means").rows
    assert [row[0] for row in means] == [second.name, "BOIN"]
    text = pdf_text(design(changed))
    assert "The stored simulation of this design is out of date" in text
    assert "±" not in text
    shown = open_page(changed, "Scenarios")
    dialog = DesignDialog(shown, window.document, window.workers)
    assert "out of date" in dialog.status.text()
    assert dialog.simulate.value()
    dialog.design.editor.setCurrentIndex(1)
    dialog.design.editor.activated.emit(1)
    assert "current" in dialog.status.text()
    assert not dialog.simulate.value()


def test_a_calibration_says_whether_it_is_in_use_and_current():
    project = small()
    chosen = project.designs[0]
    start = values_of(chosen)
    best = start | {"sigma1": 2.0}
    search = Search(
        **{"design": chosen.name, "method": "cyclic", "scenarios": "all", "trials": 40, "seed": 1},
        **{"alpha": 0.05, "overdose_cap": None, "random_start": False, "start": start},
        grids={key: sorted({start[key], best[key]}) for key in start},
    )
    validation = finish(simulate(project, [chosen.edit(name="Calibrated")], 40))
    run = begin_run(project, search)
    assert "begun, but not finished" in pdf_text(design(with_run(project, run)))
    project = with_run(project, run.edit(best=best, validation=validation))
    figure = f"geometric mean PCS {validation.designs[0].pcs_geometric.value:.1%}"
    text = pdf_text(design(project))
    assert "does not use the calibrated prior" in text
    assert "sigma1 1, 2 1 2 1" in text
    assert figure in text
    assert "report uses the calibrated" in pdf_text(design(with_prior(project, chosen.name, best)))
    text = pdf_text(design(project.edit(scenarios=project.scenarios[1:])))
    assert "calibration is out of date" in text
    assert figure not in text


def test_the_two_reports_share_the_design_fingerprint():
    project = load("underway").edit(scenarios=())
    mark = dict(table(meeting(project), "What this report").rows)["Design fingerprint"]
    assert mark in design(project).footer
    assert mark not in design(project.edit(trial=project.trial.edit(target=0.31))).footer


def test_users_text_stays_text():
    project = small()
    name = f"{AWKWARD}\x00\x0b\ufffe\u202eend"
    factors = [project.grid.factors[0].edit(name=name), project.grid.factors[1]]
    project = project.edit(title=name, grid=project.grid.edit(factors=factors))
    report, expected = design(project), f"{AWKWARD} \ufffdend"
    assert f"9 combinations of {expected} (a1" in pdf_text(report)
    document = word(report)
    assert document.paragraphs[1].text == expected
    assert flat(rows_of(document.tables[-1])[0][1]) == expected
    assert expected in document.sections[0].footer.paragraphs[0].text
    noted = cohorts((1, 3, 0))[0].edit(note=name)
    assert f"Cohort 1, note: {expected}" in pdf_text(meeting(project.with_cohorts([noted])))


def test_a_control_character_in_an_equally_good_choice_does_not_stop_the_word_report():
    project = small()
    factors = [factor.edit(name=f"{factor.name}\x01") for factor in project.grid.factors]
    project = project.edit(grid=project.grid.edit(factors=factors))
    project = project.with_cohorts(cohorts((1, 3, 0)))
    assert "\x01" in recommend(project).offer
    texts = [paragraph.text for paragraph in word(meeting(project)).paragraphs]
    assert any(text.startswith("Equally good:") for text in texts)


@pytest.mark.parametrize("filler", range(30, 46, 3))
def test_nothing_is_stranded_and_headers_repeat(filler):
    rows = [(f"row{number:03}", "1") for number in range(20 + filler)]
    blocks = [*[Paragraph("Filler.")] * filler, Heading("HEAD"), Table("Cap.", ("H1", "H2"), rows)]
    pages = pdf_pages(finish(pdf_bytes(Report("Kind", "Title", "Foot", blocks))))
    (first,) = (each for each in pages if "HEAD" in each)
    assert "HEAD Table 1. Cap. H1 H2 row000 1 row001 1" in first
    with_rows = [each for each in pages if "row" in each]
    assert len(with_rows) > 1
    assert all("H1 H2 row" in each and each.count("row") >= 3 for each in with_rows)
    assert sum(each.count("row") for each in pages) == len(rows)


def test_a_cell_taller_than_a_page_loses_nothing():
    long = " ".join(f"w{number}" for number in range(2000))
    blocks = [Table("Cap.", ("H1", "H2"), [("x" * 300, long)])]
    pages = pdf_pages(finish(pdf_bytes(Report("Kind", "Title", "Foot", blocks))))
    assert len(pages) > 1
    assert set(long.split()) <= set(" ".join(pages).split())


def test_the_largest_project_is_summarised():
    sizes = {"A drug with a long name": 5, "B": 5, "C": 2, "D": 2}
    factors = [{"name": name, "levels": list("12345"[:n])} for name, n in sizes.items()]
    grid, project = Grid(factors=factors), new_project()
    listed = enumerate(itertools.islice(orders(grid), 1000))
    project = project.edit(
        grid=grid,
        orderings=[{"name": f"O{number}", "order": order} for number, order in listed],
        designs=[new_design("pocrm", grid, project.trial).edit(name="Large")],
        trial=project.trial.edit(cohorts=1),
        scenarios=(),
    )
    report = meeting(project.with_cohorts(cohorts((1, 3, 0))))
    assert len(table(report, "The estimates").rows) == 100
    grouped = table(report, "All 1,000 orderings").rows
    assert sum(int(row[1].replace(",", "")) for row in grouped) == 1000
    assert "Not shown: 988 orderings" in pdf_text(report)
    assert "Not shown: 988 orderings" in table(design(project), "The orderings").note


def test_columns_fill_the_page_and_keep_numbers_whole():
    rows = [("word " * 100, "0.281 (0.12 to 0.50)", "more " * 100)]
    found = page.columns(Table("", ("A", "B", "C"), rows), lambda text, bold: 5 * len(text))
    assert sum(each.width for each in found) == pytest.approx(page.TEXT_WIDTH)
    assert [each.numeric for each in found] == [False, True, False]
    assert found[1].width >= 100 + 2 * page.CELL_PADDING


def test_figures_are_on_white_in_the_dark_theme():
    figures = [b for b in meeting(load("underway")).blocks if isinstance(b, Figure)][:2]
    light = [QImage.fromData(drawn(figure).png) for figure in figures]
    theme().set_mode("dark")
    for figure, expected in zip(figures, light, strict=True):
        image = QImage.fromData(drawn(figure).png)
        pixels = itertools.product(range(0, image.width(), 9), range(0, image.height(), 9))
        assert len({image.pixel(*each) for each in pixels}) > 20
        assert image.pixelColor(0, 0).name() == "#ffffff"
        assert image == expected


def test_a_failed_save_says_why_and_offers_another_place(window, dialogs, qtbot, tmp_path):
    window.files.open_copy(small().edit(scenarios=()))
    dialog = choose(window, "&Design report…")
    dialog.format.set_value(".pdf")
    dialogs.answer(tmp_path / "gone" / "a.pdf", "Save elsewhere…", tmp_path / "b.pdf")
    dialog.start()
    wait(qtbot, window)
    assert re.search(r"a\.pdf.*cannot be saved: (no such|the system cannot)", dialogs.messages[0])
    assert "has no scenarios" in " ".join(pdf_pages((tmp_path / "b.pdf").read_bytes()))


def test_cancel_leaves_the_old_file(window, dialogs, qtbot, tmp_path):
    window.files.open_copy(small())
    path = tmp_path / "old.docx"
    path.write_text("old")
    dialog = choose(window, "&Design report…")
    dialog.trials.set_value(5_000_000)
    dialogs.answer(path)
    dialog.start()
    dialog.progress.cancel_button.click()
    wait(qtbot, window)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"
