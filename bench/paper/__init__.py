"""The experiments of Cicirello's paper on the Self-Tuning Lam."""
