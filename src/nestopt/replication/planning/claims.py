"""The papers' claims and the rules that judge them, as read from `config/claims/`."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omegaconf import MISSING, OmegaConf

from nestopt.errors import unknown
from nestopt.replication.configs import plain_errors, read_yaml
from nestopt.replication.planning.output_config import VerdictsConfig

PAPERS = {"vrsc_pg": "VRSC-PG", "civr": "CIVR", "nested_spider": "Nested-SPIDER", "smvr": "SMVR"}


@dataclass
class Check:
    """One part of a claim's rule. The manual's page on verdicts says which keys each kind reads.

    Attributes:
        kind: The name of a function in `analysis.claim_checks.KINDS`.
        experiment: The experiment whose runs it reads.
        part: Its name in a compound claim. Checks that share it are reported together.
        decides: False for a part that is shown beside the claim, but is not the claim.
        panels: The panels to look at. The default is all of them.
        metrics: The metrics to look at.
        curves: The curves that it speaks of, if it ranks none.
        winners: The curves that are said to be ahead.
        losers: The curves that are said to be behind.
        statistic: `mean_log` for a lead in decades, and `mean` or `final` for one in points of
            accuracy.
        window: The part of the budget to look at, as two shares of it.
        slack: A winner may trail by this much.
        pooled: What to judge together and not one by one: `panels`, `curves` or `best`.
        at_most: The greatest lead that the claim allows.
        to: The curve to be close to, or the experiment that has the printed numbers.
        decades: The threshold of `leads`, `close`, `converges` and `fails`.
        row: A row of a complexity table.
        tolerance: What a fitted exponent may exceed its bound by.
        cost: `samples` or `calls`. The default is the experiment's own.
        variant: `retuned` judges the best of all candidates in place of the figure's runs.
    """

    kind: str = MISSING
    experiment: str = MISSING
    part: str = ""
    decides: bool = True
    panels: list[str] = field(default_factory=list)
    metrics: list[str] = field(default_factory=lambda: ["gap"])
    curves: list[str] = field(default_factory=list)
    winners: list[str] = field(default_factory=list)
    losers: list[str] = field(default_factory=list)
    statistic: str = "mean_log"
    window: list[float] = field(default_factory=lambda: [0.0, 1.0])
    slack: float = 0.0
    pooled: str = ""
    at_most: float | None = None
    to: str = ""
    decades: float = 1.0
    row: str = ""
    tolerance: float = 0.0
    cost: str | None = None
    variant: str = "main"


@dataclass
class Claim:
    """An entry of a file in `config/claims/`.

    Attributes:
        id: A short name, such as `C1`.
        paper: The key of its paper.
        section: Where the paper says it.
        claim: What the paper says, in one or two sentences.
        rule: One check, or a list of them.
        alternatives: Other rules by name, each as keys to put in every check.
        caveat: What a reader must know to weigh its answers.
        reason: A guess at why it fails. It is shown as a guess, and only if the claim fails.
    """

    id: str = MISSING
    paper: str = MISSING
    section: str = MISSING
    claim: str = MISSING
    rule: list[Check] = MISSING
    alternatives: dict[str, Any] = field(default_factory=dict)
    caveat: str = ""
    reason: str = ""


def read_claims(files: Iterable[Path], experiments: Collection[str]) -> list[Claim]:
    """In the order of the papers, with the claims of the tables last."""
    claims = []
    for file in files:
        for entry in read_yaml(file) or []:
            rule = entry.get("rule", [])
            with plain_errors(f"{file}, claim {entry.get('id')}"):
                given = {**entry, "rule": rule if isinstance(rule, list) else [rule]}
                claim = OmegaConf.to_object(OmegaConf.merge(Claim, given))
            assert isinstance(claim, Claim)
            for check in claim.rule:
                if check.experiment not in experiments:
                    raise unknown(f"experiment of claim {claim.id}:", check.experiment, experiments)
            claims.append(claim)
    order = {paper: position for position, paper in enumerate(PAPERS)}
    return sorted(claims, key=lambda c: (c.rule[0].kind == "rate", order.get(c.paper, len(order))))


def claims_to_judge(files: Iterable[Path], config: VerdictsConfig) -> list[Claim]:
    ran = config["experiments"]
    claims = read_claims(files, [*ran, *config["skipped"]])
    if "only" not in config:
        return claims
    return [claim for claim in claims if any(check.experiment in ran for check in claim.rule)]
