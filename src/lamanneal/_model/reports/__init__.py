"""What a model tells its author: why a state is infeasible, and where the time goes."""
