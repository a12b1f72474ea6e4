"""One table of measures feeds the commands, the API and the exports, and they agree."""

import csv
import json
from statistics import fmean

import openpyxl
import pytest

import poblrm
from poblrm import measures
from poblrm.cli.main import main
from poblrm.progress import finish
from poblrm.simulation import simulate
from poblrm.storage.project_file import save_project
from poblrm_resources import MANUAL
from support.measures import add_made_up_measure
from support.projects import load

TRIALS = 30


def small(name):
    project = load(name)
    return project.edit(scenarios=project.scenarios[2:5], trial=project.trial.edit(cohorts=5))


def declaring(**changes):
    """The example with history, under the rules that can end a trial with no MTD."""
    project = small("with-history")
    design = project.design("BLRM")
    rules = design.rules.named_sets(project.trial)["Safe, and declaring an MTD"]
    return project.edit(designs=[design.edit(rules=rules, **changes)])


PROJECTS = {
    "paper": lambda: small("paper"),
    "randomised": lambda: small("paper-randomised"),
    "declaring": declaring,
    "declaring with no band": lambda: declaring(choose="closest", band=None),
}


class Saved:
    """A project in a file, as the commands and the API each see it."""

    def __init__(self, project, path, capsys):
        save_project(project, path)
        self.path = path
        self.project = poblrm.load(path)
        self._capsys = capsys

    def text(self, command, *flags):
        assert main([command, str(self.path), f"--trials={TRIALS}", *map(str, flags)]) == 0
        return self._capsys.readouterr().out

    def json(self, command, *flags):
        return json.loads(self.text(command, "--json", *flags))


@pytest.fixture
def save(tmp_path, capsys):
    return lambda project: Saved(project, tmp_path / "project.json", capsys)


def as_in_json(simulation, name, key):
    """Return the API's figure for one key of a scenario in the JSON. An unknown key raises."""
    if key == "name":
        return name
    if key in ("selection", "patients", "dlts"):
        return getattr(simulation, key).loc[name].tolist()
    if key == "correct":
        return [arm for arm, is_correct in simulation.correct.loc[name].items() if is_correct]
    if key == "stops":
        return simulation.stops.loc[name].to_dict()
    if key == "by_class":
        row = simulation.by_class.loc[name]
        figures = {figure: row[figure].tolist() for figure in row.index.unique("figure")}
        return {"band": list(simulation.band), **figures}
    return simulation.scenarios.loc[name, key]


def assert_has_every_figure(simulation, printed):
    for key in printed.keys() - {"design", "scenarios", "seconds"}:
        assert getattr(simulation, key) == printed[key], key
    assert simulation.design == (printed["design"] or "Benchmark")
    assert simulation.seconds > 0
    for name, scenario in zip(simulation.scenarios.index, printed["scenarios"], strict=True):
        for key, figure in scenario.items():
            assert as_in_json(simulation, name, key) == figure, key


@pytest.mark.parametrize("name", PROJECTS)
def test_the_api_gives_every_figure_of_simulate_benchmark_and_sizes(name, save):
    saved = save(PROJECTS[name]())
    assert_has_every_figure(poblrm.simulate(saved.project, trials=TRIALS), saved.json("simulate"))
    assert_has_every_figure(poblrm.benchmark(saved.project, trials=TRIALS), saved.json("benchmark"))

    table = poblrm.sizes(saved.project, cohorts=[2, 3], trials=TRIALS)
    printed = saved.json("sizes", "--cohorts=2,3")
    runs = printed["sizes"] + printed["compared"].get("boin", [])
    assert list(table.index) == [(run["design"], run["cohorts"]) for run in runs]
    for run in runs:
        row = run["design"], run.pop("cohorts")
        assert_has_every_figure(table.simulations[row], run)
        assert table.pcs_geometric[row] == run["pcs_geometric"]


@pytest.mark.parametrize("name", ["declaring", "declaring with no band"])
def test_with_the_trials_that_have_no_mtd_the_outcomes_add_to_one(name, save):
    project = save(PROJECTS[name]()).project
    simulation = poblrm.simulate(project, trials=TRIALS)
    scenarios = simulation.scenarios
    cohorts = poblrm.trials(project, trials=TRIALS)
    no_mtd = (cohorts.stop == "no-mtd").groupby(cohorts.scenario, sort=False).sum() / TRIALS
    assert no_mtd.max() > 0.1
    assert scenarios.no_mtd.tolist() == no_mtd.tolist()
    totals = simulation.selection.sum(axis=1) + scenarios.stopped + scenarios.no_mtd
    assert totals.tolist() == pytest.approx([1, 1, 1])


def test_a_measure_added_to_the_table_is_in_the_commands_the_api_and_the_exports(
    save, monkeypatch, tmp_path
):
    measure = add_made_up_measure(monkeypatch)
    saved = save(small("paper"))
    scenarios = saved.json("simulate", "--export", tmp_path / "out.xlsx")["scenarios"]
    values = [max(scenario["patients"]) for scenario in scenarios]
    assert [scenario[measure.key] for scenario in scenarios] == values

    lines = saved.text("simulate", "--export", tmp_path / "out.csv").splitlines()
    assert lines[2].endswith(measure.heading)
    assert [line.split()[-1] for line in lines[4:7]] == [f"{value:.1f}" for value in values]
    lines = saved.text("sizes", "--cohorts=5").splitlines()
    assert lines[2].endswith(measure.heading)
    assert lines[4].split()[-1] == f"{fmean(values):.1f}"

    comparison = poblrm.compare(saved.project, designs=["POBLRM"], trials=TRIALS)
    assert comparison.simulations["POBLRM"].scenarios[measure.key].tolist() == values
    assert comparison.means[measure.key].tolist() == [fmean(values)]
    sizes = poblrm.sizes(saved.project, cohorts=[5], trials=TRIALS)
    assert sizes[measure.key]["POBLRM", 5] == fmean(values)

    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [row[-1] for row in book["By scenario"].values] == [measure.key, *values]
    assert [row[-1] for row in book["Summary"].values] == [measure.key, fmean(values)]
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["measure"] == measure.key]
    assert [float(row["value"]) for row in rows] == [fmean(values), *values]


def test_a_measure_that_does_not_apply_changes_no_output(save, monkeypatch, tmp_path):
    saved = save(small("paper"))

    def outputs():
        text = saved.text("simulate", "--export", tmp_path / "out.csv")
        comparison = poblrm.compare(saved.project, designs=["POBLRM"], trials=TRIALS)
        columns = [*comparison.means, *comparison.simulations["POBLRM"].scenarios]
        scenarios = saved.json("simulate")["scenarios"]
        return text, columns, scenarios, (tmp_path / "out.csv").read_bytes()

    before = outputs()
    add_made_up_measure(monkeypatch, applies=lambda design: False)
    assert outputs() == before


def test_the_tables_means_are_those_that_tuning_reads_from_a_result():
    project = small("paper")
    results = finish(simulate(project, [project.designs[0], None], TRIALS))
    for design in results.designs:
        figures = measures.mean_figures(results, design)
        for key in ("pcs_geometric", "pcs_arithmetic", "selects_overdose", "treated_at_overdose"):
            assert (figures[key], figures[f"{key}_se"]) == (getattr(design, key) or (None, None))
        for key in ("patients_at_overdose", "raised_after_toxicity"):
            assert figures[key] == getattr(design, key)


def test_the_manual_has_every_measure_once():
    page = (MANUAL / "simulation.md").read_text(encoding="utf-8")
    assert len({measure.key for measure in measures.MEASURES}) == len(measures.MEASURES)
    for measure in measures.MEASURES:
        assert page.count(f"| {measure.title} | `{measure.key}` |") == 1
