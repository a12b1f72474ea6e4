"""Follows docs/walkthrough.md, and holds what it quotes. It neither simulates nor searches."""

import re
from pathlib import Path

from poblrm.conduct import recommend
from support.window.conduct_page import User, words
from support.window.design_page import click

DOCS = Path(__file__).parents[3] / "docs"
TEXT = " ".join((DOCS / "walkthrough.md").read_text(encoding="utf-8").split())


def test_the_meetings_go_as_the_walk_through_says(window, qtbot, type_into):
    click(window.welcome.new_button)
    page = window.workspace.current
    doses = (("100", "200", "400"), ("5", "10", "20"))
    for card, levels in zip(page.section.factors.cards, doses, strict=False):
        type_into(card.unit, "mg")
        for row, level in zip(card.levels.rows, levels, strict=False):
            type_into(row.field, level)
    assert [design.model for design in page.project.designs] == ["poblrm-all", "poblrm"]

    user = User(window.show_page("Conduct"), qtbot)
    headlines = [user.headline]
    for dlts in (0, 0, 1):
        user.add(dlts=dlts)
        headlines.append(user.headline)
    after_one_cohort = page.project.with_cohorts(page.project.conduct.cohorts[:1])
    assert recommend(after_one_cohort).tied == (2, 4)
    assert headlines == re.findall(r'It says "(.*?)"', TEXT)
    assert re.search(r'"(Estimated toxicity .*?)"', TEXT)[1] in words(user.page.banner)
    none, *_, three = (branch.text(2) for branch in first_branches(user))
    assert f"tries {combination(none)}." in TEXT
    assert f"drops to {combination(three)}." in TEXT


def first_branches(user):
    tree = user.visit("pathways").tree
    return [tree.topLevelItem(row) for row in range(tree.topLevelItemCount())]


def combination(text):
    return re.search(r"Drug A .* mg", text)[0]


def test_the_manual_shows_every_picture_and_lacks_none():
    pages = " ".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    shown = set(re.findall(r"\]\(images/(.*?)\)", pages))
    assert shown == {path.name for path in (DOCS / "images").iterdir()}
