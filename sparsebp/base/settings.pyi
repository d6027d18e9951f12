from collections.abc import Callable

def accessors(
    get: Callable[[], int], put: Callable[[int], object]
) -> tuple[Callable[[], int], Callable[[int], object]]: ...
