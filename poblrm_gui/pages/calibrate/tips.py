"""The tooltips of the Calibrate page's fields and buttons, and the names of its subsets.

A *subset* is some of the scenarios of true toxicity, on which a search for the best prior is run. A
*point* is one value for each parameter of the prior. PCS is the probability of correct selection.
"""

DESIGN = "The design whose prior is tuned. It is simulated under its own rules."
METHOD = (
    "The cyclic search tries one parameter at a time, and is quick. The grid search tries every "
    "point in full. The race starts every point on a few trials, and gives more only to those "
    "that are not behind."
)
SUBSET = (
    "The scenarios that the search is run on. Fewer are quicker, but can lead to a prior that "
    "does badly in the rest. The result is always validated on all of them."
)
SUBSETS = {
    "all": "All scenarios",
    "ben2": "Ben2: the easiest and the hardest",
    "ben4": "Ben4: the two easiest and two hardest",
    "pos2": "Pos2: target at the bottom and the top",
    "pos4": "Pos4: target at four places on the diagonal",
    "pos5": "Pos5: target at five places on the diagonal",
    "picked": "Hand-picked",
}
"""Each subset's words, by the engine's key.

"Ben" subsets are picked by how hard an ideal benchmark design finds each scenario, and "Pos"
subsets by the position of the target on the grid. The digit counts the scenarios.
"""
TRIALS = "Simulated trials for each scenario and point. More tell smaller differences apart."
ALPHA = (
    "The significance level. A smaller one needs more evidence before the cyclic search moves, or "
    "before the race drops a design."
)
CAP = (
    "The largest share of patients who may be treated above the target, as a mean over all "
    "scenarios. It keeps PCS from being bought with safety. Leave it blank for no cap."
)
RANDOM = "Draw the start from the grids, by the project's seed."
USE = "Put the calibrated values into the design. Undo takes them back."
OPTIMISE = (
    "Search, validate and compare, on all scenarios. The design changes only when you say so."
)
HOLD = (
    "Keep the prior’s toxicities as you gave them, such as the skeleton. The search then tunes "
    "only how sure the prior is of them, and any orderings."
)
USE_OPTIMISED = "Put the prior and any orderings into the design. Undo takes them back."
