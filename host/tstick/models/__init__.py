"""General solvers for block diagrams and Markov models. They know nothing of the store."""
