from sparsebp.model.arrays import Vector

class Journal:
    def undo(self, x: Vector, y: Vector, z: Vector, activity: Vector) -> None: ...
