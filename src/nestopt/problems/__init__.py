"""The papers' problems, as lists of levels and a prox."""
