from random import Random

import pytest

from poblrm.editing import grid_edits as edit
from poblrm.editing.edited import FILLED_IN
from poblrm.editing.edits import change_item
from poblrm.errors import InputError
from poblrm.grid.ordering_sets import all_orderings
from poblrm.methods.skeleton import skeleton_values
from poblrm.scenario_sets.on_target import full_set, sample_set
from support.grids import make_grid, make_project, random_grid
from support.projects import cohorts, load


def dose(project, combination):
    """A combination by its labels, which no renumbering changes."""
    return frozenset(project.grid.levels_at(project.grid.cells[combination - 1]))


def busy_project(random):
    project = make_project(random_grid(random, most=16))
    size = project.grid.size
    design = project.design().edit(
        skeleton=sorted(n / 100 for n in random.sample(range(1, 99), size))
    )
    scenarios = [
        each.edit(name=f"S{number}", correct=[random.randint(1, size)])
        for number, each in enumerate(sample_set(project, 3))
    ]
    return project.edit(
        trial=project.trial.edit(start=random.randint(1, size)),
        orderings=[each.edit(prior=random.randint(2, 5)) for each in project.orderings],
        designs=[design],
        scenarios=scenarios,
    ).with_cohorts(cohorts(*((random.randint(1, size), 3, 1) for _ in range(random.randint(0, 2)))))


def random_edit(random, project, label):
    """An edit, and what it does to a dose: the dose afterwards, which may not be in the grid."""
    shape = project.grid.shape
    factor = random.randrange(len(shape))
    level, to = random.randrange(shape[factor]), random.randrange(shape[factor])
    old, cell = project.grid.factors[factor].levels[level], tuple(map(random.randrange, shape))
    return random.choice(
        [
            (edit.add_level, (factor, label, to), lambda d: d),
            (edit.remove_level, (factor, level), lambda d: d),
            (edit.move_level, (factor, level, to), lambda d: d),
            (edit.set_left_out, (cell, cell in project.grid.cells), lambda d: d),
            (edit.rename_factor, (factor, label), lambda d: d),
            (
                edit.rename_level,
                (factor, level, label),
                lambda d: d ^ {old, label} if old in d else d,
            ),
            (edit.add_factor, (label, [f"{label}-", label], "", 1), lambda d: d | {label}),
            (edit.remove_factor, (factor, level), lambda d: d - {old}),
        ]
    )


def check_follows(old, new, notes, follow):
    numbers = {dose(new, c): c for c in new.arms}
    moved = {c: numbers[d] for c in old.arms if (d := follow(dose(old, c))) in numbers}
    assert [c.combination for c in new.conduct.cohorts] == [
        moved[c.combination] for c in old.conduct.cohorts
    ]
    assert new.trial.start == moved.get(old.trial.start, new.grid.lowest[0])
    assert old.trial.start in moved or any("starts at" in note for note in notes)
    for before, after in zip(old.scenarios, new.scenarios, strict=True):
        assert all(after.toxicity[b - 1] == before.toxicity[a - 1] for a, b in moved.items())
        assert len(moved) == new.grid.size or FILLED_IN in after.name
        kept = tuple(moved[c] for c in before.correct or () if c in moved)
        assert after.correct == (kept or None)
    if not any("standard" in note for note in notes):
        earlier = {each.name: each.order for each in old.orderings}
        for each in new.orderings:
            kept = [c for c in each.order if c in moved.values()]
            assert kept == [moved[c] for c in earlier[each.name] if c in moved]
    assert new.designs == old.designs or any("skeleton" in note for note in notes)


@pytest.mark.parametrize("seed", range(60))
def test_everything_follows_its_doses(seed):
    random = Random(seed)
    project, done = busy_project(random), 0
    for step in range(100):
        change, arguments, follow = random_edit(random, project, f"x{step}")
        try:
            new, notes = change(project, *arguments)
        except InputError as error:
            refusal = str(error)
        else:
            check_follows(project, new, notes, follow)
            project, done, refusal = new, done + 1, None
        assert refusal is None or any(
            word in refusal
            for word in ("must stay", "at least", "at most", "limit", "no combination")
        )
        if done == 5:
            break
    assert done == 5


def test_a_dose_that_was_given_cannot_vanish():
    project = load("paper").with_cohorts(cohorts((1, 3, 0), (5, 3, 1)))
    for refused in (
        lambda: edit.remove_level(project, 0, 1),
        lambda: edit.set_left_out(project, (1, 1), True),
        lambda: edit.remove_factor(project, 1),
    ):
        with pytest.raises(InputError, match=r"cohort 2 was given Drug A a2 \+ Drug B b2"):
            refused()


def test_renaming_changes_nothing_else():
    project = load("paper")
    renamed, notes = edit.rename_level(project, 0, 1, "200")
    assert notes[0].startswith("Drug A 200 keeps the scenario toxicities of a2.")
    assert renamed.edit(grid=project.grid) == project
    assert edit.rename_level(project.edit(scenarios=()), 0, 1, "200").notes == ()


def test_the_standard_orderings_keep_their_weights():
    project = change_item(make_project(make_grid((3, 3))), "orderings", 1, prior=4)
    grown = edit.add_level(project, 0, "a4").project
    assert [each.prior for each in grown.orderings] == [1, 4, 1, 1, 1, 1]
    assert grown.orderings[0].order == tuple(range(1, 13))


def test_all_orderings_stay_all_while_they_fit():
    project = make_project(make_grid((3, 3)))
    project = project.edit(orderings=all_orderings(project.grid))
    grown = edit.add_level(project, 0, "a4").project
    assert len({each.order for each in grown.orderings}) == 462
    assert edit.remove_level(grown, 0, 3).project == project
    larger, notes = edit.add_level(grown, 1, "b4")
    assert len(larger.orderings) == 462
    assert "The new grid allows too many orderings to use them all." in notes


def test_an_untouched_project_becomes_the_starter_for_its_new_grid():
    grown = edit.add_level(make_project(make_grid((3, 3))), 0, "a4").project
    assert grown == make_project(make_grid((4, 3)))


@pytest.mark.parametrize("at", [0, 1, 3])
def test_filled_in_toxicities_keep_a_scenario_monotone(at):
    project = load("paper-randomised")
    grown = edit.add_level(project, 1, "new", at).project
    assert not any(each.inversion(grown.grid) for each in grown.scenarios)


def test_generated_names_are_renumbered():
    project = load("paper")
    project = project.edit(scenarios=[s for s in full_set(project) if s.name == "Target at 3/5/7"])
    (scenario,) = edit.set_left_out(project, (2, 0), True).project.scenarios
    assert scenario.name == "Target at 4/6"
    assert scenario.answer(project.trial, can_stop=False).arms == (4, 6)


def test_an_agents_skeleton_follows_its_levels():
    def skeletons(edited):
        pairs = zip(edited.project.design("2BLRM").agents, edited.project.grid.shape, strict=True)
        return [skeleton_values(agent.skeleton, levels) for agent, levels in pairs]

    project = load("paper")
    assert skeletons(edit.remove_level(project, 0, 1)) == [(0.1, 0.3), (0.1, 0.2, 0.3)]
    grown = edit.add_level(project, 1, "new", at=1)
    assert skeletons(grown) == [(0.1, 0.2, 0.3), (0.1, 0.15, 0.2, 0.3)]
    assert any("skeleton of Drug B" in note for note in grown.notes)


def test_a_third_factor_drops_the_2blrm_unless_the_trial_runs_under_it():
    project = load("paper").edit(conduct={"design": "2BLRM"})
    grown, notes = edit.add_factor(project, "Schedule", ["weekly", "daily"])
    assert [design.model for design in grown.designs] == ["poblrm", "poblrm", "pocrm"]
    assert 'Deleted "2BLRM": the 2BLRM needs two factors, not 3.' in notes
    with pytest.raises(InputError, match="under way"):
        edit.add_factor(project.with_cohorts(cohorts((1, 3, 0))), "Schedule", ["weekly", "daily"])
