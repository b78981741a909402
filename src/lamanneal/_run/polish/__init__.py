"""The local searches that follow the annealing of `minimize`."""
