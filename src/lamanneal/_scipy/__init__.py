"""Front ends for programs written for scipy.optimize."""
