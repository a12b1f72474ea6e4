import pytest

from poblrm.conduct import recommend
from poblrm.project.warnings import project_warnings
from poblrm.storage.project_file import project_text
from support.projects import load, project_path


@pytest.mark.parametrize("name", ["schedule", "underway", "with-history"])
def test_a_made_up_example_is_labelled_clean_and_saved_in_full(name):
    project = load(name)
    assert "made up" in project.title
    assert project_warnings(project) == []
    assert project_path(name).read_text(encoding="utf-8") == project_text(project)


def test_the_trial_under_way_has_followed_its_recommendations():
    project = load("underway")
    cohorts = project.conduct.cohorts
    advised = [recommend(project.with_cohorts(cohorts[:done])).combination for done in range(5)]
    assert advised == [cohort.combination for cohort in cohorts]
