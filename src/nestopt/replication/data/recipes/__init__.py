"""One recipe for each form of raw data. `prepare.RECIPES` gives them their names in the config."""
