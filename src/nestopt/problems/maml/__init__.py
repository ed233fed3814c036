"""Multi-step MAML on few-shot classification of characters."""
