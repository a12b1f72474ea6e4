"""What `poblrm calibrate` prints."""

from poblrm.calibration import wording
from poblrm.calibration.findings import Findings, warnings
from poblrm.calibration.tradeoff_table import TradeOff
from poblrm.cli.output import print_json, print_table, say
from poblrm.cli.simulate import results_json


def print_findings(findings: Findings, notes: list[str], seconds: float, as_json: bool) -> None:
    run, validation = findings.run, findings.validation
    if as_json:
        print_json(_findings_json(findings) | {"notes": notes, "seconds": seconds})
        return
    say(run.search.design)
    say(wording.method_text(run))
    say(
        f"Designs evaluated: {findings.evaluations:,}. Infeasible points skipped: "
        f"{findings.infeasible:,}. Time: {seconds:.1f} s."
    )
    for note in notes:
        say(note)
    for table in (
        wording.prior_table(run.search, findings.best),
        wording.scenarios_table(run, validation),
        wording.means_table(validation),
    ):
        say()
        print_table(*table)
    say()
    say(wording.verdict_text(validation))
    for warning in warnings(run):
        say(f"Warning: {warning}")


def print_trade_off(table: TradeOff, as_json: bool) -> None:
    if as_json:
        print_json(
            {
                "trade_off": table.over,
                "start_pcs": table.start_pcs,
                "base_pcs": table.base_pcs,
                "weights": table.weights,
                "options": [option._asdict() for option in table.options],
                "chosen": [table.options[index].setting for index in table.chosen],
            }
        )
        return
    print_table(*wording.trade_off_table(table))
    say()
    say(wording.trade_off_text(table))


def _findings_json(findings: Findings) -> dict[str, object]:
    run, validation = findings.run, findings.validation
    every = [results_json(validation, index) for index in range(len(validation.designs))]
    return {
        "design": run.search.design,
        "method": run.search.method,
        "best": findings.best,
        "start": run.search.start,
        "scenarios": run.scenarios,
        "evaluations": findings.evaluations,
        "infeasible": findings.infeasible,
        "validation": every[0] | {"design": run.search.design},
        "compared": every[1:],
        "warnings": warnings(run),
    }
