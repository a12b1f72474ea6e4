"""Follows docs/walkthrough.md, and holds what it quotes. The calibrated prior is typed in."""

import re
from pathlib import Path

from conduct_page import User, words
from design_page import DESIGNS, click, field, turn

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
    type_into(page.section.trial.cohorts, "12")
    tab = turn(page, DESIGNS)
    for pair in re.search(r'ends at "(.*?)"', TEXT)[1].split(", "):
        key, value = pair.split()
        type_into(field(tab, "prior" if key[-1].isdigit() else "skeleton", key), value)
    qtbot.waitUntil(lambda: "No stuck or rash" in words(page), timeout=300_000)

    user = User(window.show_page("Conduct"), qtbot)
    headlines = [user.headline]
    for dlts in (0, 0, 1):
        user.add(dlts=dlts)
        headlines.append(user.headline)
    quoted = re.findall(r'"(Give the .*?)"', TEXT)
    assert headlines == [*quoted, quoted[-1]]
    assert re.search(r'"(Estimated toxicity .*?)"', TEXT)[1] in words(user.page.banner)
    none, *_, three = (branch.text(2) for branch in first_branches(user))
    assert f"escalates to {combination(none)}." in TEXT
    assert f"sideways to {combination(three)}." in TEXT


def first_branches(user):
    tree = user.visit("pathways").tree
    return [tree.topLevelItem(row) for row in range(tree.topLevelItemCount())]


def combination(text):
    return re.search(r"Drug A .* mg", text)[0]


def test_the_manual_shows_every_picture_and_lacks_none():
    pages = " ".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    shown = set(re.findall(r"\]\(images/(.*?)\)", pages))
    assert shown == {path.name for path in (DOCS / "images").iterdir()}
