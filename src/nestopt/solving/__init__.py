"""From a problem and a method to a result: engines, the search for a step, and names."""
