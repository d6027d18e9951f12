class Supernodes:
    count: int
