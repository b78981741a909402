from lamanneal._native.engine import Engine, Plan
from lamanneal._native.kernel import Kernel

class Run(Engine):
    def __init__(self, kernel: Kernel, plan: Plan, seed: int, stream: int) -> None: ...
