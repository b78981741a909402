"""One job, from its start to its result. Nothing here knows a pool or a file."""
