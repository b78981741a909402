"""`anneal` and `minimize`: they check their arguments, and wire up what is below."""
