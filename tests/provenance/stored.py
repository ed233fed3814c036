"""Whole captions and verdicts, from the few fields that a test is about."""

import json


def caption(*curves):
    usual = {"label": "", "options": {}, "chosen_by": "config", "diverged": 0, "stuck": 0}
    words = dict.fromkeys(["name", "kind", "title", "caption", "grade"], "")
    rest = {"deviations": [], "reduced": None, "data": [], "settings": None}
    return json.dumps(words | rest | {"curves": [usual | curve for curve in curves]})


def effect(outcome, estimate, low, high):
    numbers = {"estimate": estimate, "low": low, "high": high, "least": 0, "most": None}
    return {"what": "lead", "unit": "", "outcome": outcome, **numbers}


def verdicts(*claims):
    words = dict.fromkeys(["paper", "section", "claim", "evidence", "grade", "reason"], "")
    lists = {name: [] for name in ("flags", "experiments", "effects")}
    rest = {"effect": None, "alternatives": {}, "theory": False, "figure": None}
    return json.dumps([words | lists | rest | claim for claim in claims])
