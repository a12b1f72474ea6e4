"""A design's model, skeleton and prior."""

from functools import partial

from poblrm.editing import design_edits, edits
from poblrm.editing.starter import MODEL_NAMES
from poblrm.methods.design import Blrm2Design, PoblrmDesign
from poblrm_gui.pages.design.curve_forms import NormalPriorForm, SkeletonForm
from poblrm_gui.pages.design.design_part import Chosen, DesignPart
from poblrm_gui.pages.design.section import field_row
from poblrm_gui.widgets.fields import ChoiceField, TextField
from poblrm_gui.widgets.layout import Card, button, column, panel
from poblrm_gui.widgets.text import label


class ModelForm(DesignPart):
    def __init__(self, chosen: Chosen) -> None:
        super().__init__(chosen)
        self.name = TextField("Name", apply=partial(chosen.set, ("name",)))
        self.model = ChoiceField(
            "Model",
            "POBLRM: a two-parameter logistic curve along the best ordering.\n"
            "POCRM: a one-parameter power curve along the best ordering.\n"
            "2BLRM: a logistic curve for each of two agents, with an interaction.",
            self._set_model,
            MODEL_NAMES.items(),
        )
        names = field_row(self.name, self.model, first=2)
        self._cards = (Card("Model", names), self._ordered_prior(), self._estimation())
        self.agents = [
            (SkeletonForm(chosen, agent), NormalPriorForm(chosen, agent)) for agent in (0, 1)
        ]
        self._agent_cards = [Card("Agent", *forms) for forms in self.agents]
        self._by_agent = panel(column(*self._agent_cards, self._interaction()))
        self.fill(column(*self._cards, self._by_agent, None))

    def refresh(self) -> None:
        super().refresh()
        design = self.chosen.design
        self.name.set_value(design.name)
        self.model.set_value(design.model)
        logistic, by_agent = isinstance(design, PoblrmDesign), isinstance(design, Blrm2Design)
        for widget in (self.prior, self._mu2_note, self._cards[2]):
            widget.setVisible(logistic)
        self.centre.setVisible(logistic and bool(self.project.trial.control))
        self._cards[1].setVisible(not by_agent)
        self._by_agent.setVisible(by_agent)
        if by_agent:
            factors = self.project.grid.factors
            for factor, card, forms in zip(factors, self._agent_cards, self.agents, strict=True):
                card.title.setText(f"Prior for {factor.name}")
                for each in forms:
                    each.refresh()
        else:
            self.skeleton.refresh()
        if isinstance(design, PoblrmDesign):
            self.prior.refresh()
            self.estimate.set_value(design.estimate)
            self.selection.set_value(design.ordering_selection)

    def _ordered_prior(self) -> Card:
        self.skeleton, self.prior = SkeletonForm(self.chosen), NormalPriorForm(self.chosen)
        self._mu2_note = label("mu2 has no effect on this model's decisions.", "caption")
        self.sigma = self.number(
            ("prior", "sigma"),
            "sigma",
            "The standard deviation of a, where toxicity = skeleton ^ exp(a). A larger one lets "
            "the data move the curve sooner.",
        )
        self.control_prior = self.number(
            ("control_prior",),
            "Control's prior toxicity",
            "The prior guess for the control, which comes first in every ordering. It must be "
            "below the skeleton's first value.",
        )
        self.centre = button(
            "Centre the prior on the control",
            self._centre,
            tip="Set mu1 = logit(control's prior toxicity), which makes the control's "
            "standardised dose zero.",
        )
        parts = (self.skeleton, self.prior, self._mu2_note, self.sigma, self.control_prior)
        return Card("Prior", *parts, self.centre)

    def _estimation(self) -> Card:
        self.estimate = ChoiceField(
            "Estimate",
            "Posterior mean: the curve at the posterior means of its parameters, under the normal "
            "prior.\nPseudo-prior mode: the logistic fit to the data and the two pseudo cohorts.\n"
            "Switching calls for a new calibration.",
            self._set_estimate,
            [("normal-mean", "Posterior mean"), ("pseudo-mode", "Pseudo-prior mode")],
        )
        self.selection = ChoiceField(
            "Ordering selection",
            "AIC: the ordering whose logistic curve best fits the data and the pseudo cohorts.\n"
            "Marginal likelihood: the ordering under which the data are likeliest, averaged over "
            "the normal prior.\nBoth take in the orderings' prior weights.",
            partial(self.chosen.set, ("ordering_selection",)),
            [("aic", "AIC"), ("marginal-likelihood", "Marginal likelihood")],
        )
        return Card("Estimation", field_row(self.estimate, self.selection))

    def _interaction(self) -> Card:
        mean = self.number(
            ("interaction", "mu"),
            "Mean",
            "The prior mean of the interaction. At zero the agents act independently.",
        )
        spread = self.number(
            ("interaction", "sigma"),
            "Standard deviation",
            "How far the agents together may be from acting independently.",
        )
        return Card("Prior for the interaction", field_row(mean, spread))

    def _set_model(self, model: str) -> None:
        change = edits.change_model(self.project, self.chosen.index, model)
        self.editor.apply(change, "Change the model")

    def _set_estimate(self, estimate: str) -> None:
        change = design_edits.set_estimate(self.project, self.chosen.index, estimate)
        self.editor.apply(change, "Change the estimate")

    def _centre(self) -> None:
        change = partial(edits.centre_on_control, self.project, self.chosen.index)
        self.editor.attempt(change, "Centre the prior on the control")
