"""A pymoo problem of your own: a light, stiff steel cantilever. The figures are made up.

From this folder: `python beam.py`, or `islands solve beam:Beam --generations 40`.
"""

from pymoo.core.problem import ElementwiseProblem

import islands

LENGTH, LOAD = 1.0, 2000.0  # m, N
DENSITY, STIFFNESS, STRENGTH = 7850.0, 200e9, 250e6  # kg/m³, Pa, Pa


class Beam(ElementwiseProblem):
    """Choose width and height in metres, for the least mass and the least sag."""

    def __init__(self) -> None:
        super().__init__(n_var=2, n_obj=2, n_ieq_constr=1, xl=0.01, xu=0.1)

    def _evaluate(self, x, out) -> None:
        width, height = x
        sag = 4 * LOAD * LENGTH**3 / (STIFFNESS * width * height**3)
        stress = 6 * LOAD * LENGTH / (width * height**2)
        out["F"] = [DENSITY * LENGTH * width * height, 1000 * sag]
        out["G"] = [stress / STRENGTH - 1]
        out["stress"] = stress


if __name__ == "__main__":
    result = islands.solve(Beam(), generations=40, progress=True)
    lightest = result.pick(at_most={"f2": 2.0}, weights={"f1": 1, "f2": 0})
    print("The lightest beam that sags 2 mm at most:", lightest.objectives)
    print(lightest.teams)
    print(f"Its stress is {lightest.outputs['stress'] / 1e6:.0f} MPa.")
