from lamanneal._native.engine import Engine, Plan
from lamanneal._native.kernel import Kernel

WIDTH: int

def lane_bytes(kernel: Kernel) -> int: ...

class Lanes(Engine):
    def __init__(self, kernel: Kernel, plan: Plan, seed: int, streams: range) -> None: ...
