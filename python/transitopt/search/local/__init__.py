"""The paper's local sub-problem (Eq. 17 to 27), and the solvers for it."""
