from lamanneal._native.kernel import Kernel

class ObjectKernel(Kernel):
    def __init__(self) -> None: ...
