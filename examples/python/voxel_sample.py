"""The effective conductivity of a periodic sample with slanted pores. Draws voxel_sample.png."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter

import anisoflux as af

# Smoothed noise, sheared in the plane of x and y. Like every grid array it is indexed [z, y, x].
n = 48
noise = gaussian_filter(np.random.default_rng(1).normal(size=(n, n, n)), (2, 1.5, 5), mode="wrap")
z, y, x = np.indices(noise.shape)
is_pore = noise[z, (y - x) % n, x] > np.quantile(noise, 0.7)
conductivity = np.where(is_pore, 0.05, 2.0)

mesh = af.box([n, n, n], periodic=True)
tensor = af.upscale(mesh, diffusion=conductivity).tensor
print(tensor.round(3))

# No arrangement of two materials conducts better than their mean, or worse than the harmonic one.
principal = np.linalg.eigvalsh(tensor)
assert 1 / np.mean(1 / conductivity) < principal[0] < principal[-1] < conductivity.mean()

driven = af.solve(mesh, diffusion=conductivity, mean_gradient=[-1, 0, 0])
heat_flux = conductivity.ravel() * np.linalg.norm(driven.gradients, axis=1)

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
mesh.plot(conductivity, left, cmap="gray").set_title("conductivity")
mesh.plot(heat_flux, right, cmap="inferno").set_title("heat flux, driven along x")
figure.savefig("voxel_sample.png", dpi=80)
