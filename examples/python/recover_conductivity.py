"""Recovers a conductivity from noisy heads, by the adjoint. Draws recover_conductivity.png."""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.optimize import minimize

import anisoflux as af

Floats = NDArray[np.float64]

mesh = af.box([32, 32])
x, y = mesh.cell_centroids.T
true = 1.5 * np.exp(-30 * ((x - 0.3) ** 2 + (y - 0.65) ** 2))  # the logarithm of the conductivity
true -= 1.5 * np.exp(-30 * ((x - 0.7) ** 2 + (y - 0.35) ** 2))

# Four pumping tests, each read by the same 64 sensors.
wells = [[af.Well([a, b], rate=1)] for a in (0.2, 0.8) for b in (0.2, 0.8)]
sensors = np.arange(mesh.cell_count).reshape(mesh.shape)[2::4, 2::4].ravel()
solver = af.Solver(mesh, boundary={"default": af.dirichlet(0)}, tolerance=1e-10)
noise, random = 1e-3, np.random.default_rng(1)
heads = [solver.solve(diffusion=np.exp(true), wells=w).values[sensors] for w in wells]
heads = [head + random.normal(0, noise, head.shape) for head in heads]


def smooth(field: Floats) -> Floats:
    """The prior, which is its own transpose. The unknowns are the white noise that it smooths."""
    return np.ravel(8 * gaussian_filter(field.reshape(mesh.shape), 3))


def misfit(unknowns: Floats) -> tuple[float, Floats]:
    value, slope = unknowns @ unknowns / 2, np.zeros(mesh.cell_count)
    for well, measured in zip(wells, heads, strict=True):
        values = solver.solve(diffusion=np.exp(smooth(unknowns)), wells=well).values
        errors = (values[sensors] - measured) / noise
        weights = np.zeros(mesh.cell_count)
        weights[sensors] = errors / noise
        value += errors @ errors / 2
        slope += solver.sensitivity(weights).diffusion  # by the logarithm, in one more solve
    return float(value), np.add(unknowns, smooth(slope))


best = minimize(
    misfit, np.zeros(mesh.cell_count), jac=True, method="L-BFGS-B", options={"maxiter": 60}
)
found = smooth(best.x)
error = np.linalg.norm(found - true) / np.linalg.norm(true)
print(f"relative error {error:.2f} after {best.nit} iterations")
assert error < 0.25

figure, axes = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
for ax, field, title in zip(axes, (true, found), ("true", "recovered"), strict=True):
    mesh.plot(field, ax, cmap="RdBu_r", vmin=-1.5, vmax=1.5).set_title(f"{title} log conductivity")
axes[1].plot(x[sensors], y[sensors], "k.", markersize=3)
figure.savefig("recover_conductivity.png", dpi=80)
