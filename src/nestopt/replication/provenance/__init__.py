"""Where each output came from."""
