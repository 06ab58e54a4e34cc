"""From one life table to its fitted models, with no knowledge of T-Sticks."""
