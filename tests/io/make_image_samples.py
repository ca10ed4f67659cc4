"""Writes the images, structured grids and Exodus meshes in samples/, with their formats' libraries.

The samples are committed. Run this only to add one: it needs the vtk, tifffile and netCDF4 modules.
"""

import os
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import tifffile
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints

# Indexed [z, y, x]. Each voxel holds its own number, counted with x fastest.
VOXELS = np.arange(24, dtype=np.uint8).reshape(2, 3, 4)


def write_arrays() -> None:
    np.save("voxels.npy", VOXELS)
    np.save("voxels-fortran.npy", np.asfortranarray(VOXELS.astype(">f4")))
    upright = VOXELS[:, ::-1]
    grey = {"photometric": "minisblack", "metadata": None}
    tifffile.imwrite("voxels.tif", upright, rowsperstrip=2, **grey)
    tiles = {"tile": (16, 16), "compression": "zlib", "byteorder": ">", "bigtiff": True}
    tifffile.imwrite("voxels-tiled.tif", upright.astype(np.int16), **tiles, **grey)
    sizes = {"spacing": 3, "unit": "um", "axes": "ZYX"}
    tifffile.imwrite("voxels-imagej.tif", upright, imagej=True, resolution=(2, 4), metadata=sizes)
    tifffile.imwrite("bits.tif", upright[0] % 3 == 0, **grey)


def save_vtk(name: str, data: Any, on_points: bool = False) -> None:  # noqa: ANN401
    labels = numpy_to_vtk(VOXELS.ravel(), deep=True)
    labels.SetName("phase")
    (data.GetPointData() if on_points else data.GetCellData()).SetScalars(labels)
    legacy = name.endswith(".vtk")
    writer = vtkIOLegacy.vtkDataSetWriter() if legacy else vtkIOXML.vtkXMLDataSetWriter()
    writer.SetFileName(name)
    writer.SetInputData(data)
    writer.Write()


def write_vtk() -> None:
    for suffix in ("vti", "vtk"):
        image = model.vtkImageData()
        image.SetExtent(1, 5, 0, 3, 0, 2)
        image.SetSpacing(0.5, 1, 2)
        save_vtk(f"voxels.{suffix}", image)
        image = model.vtkImageData()
        image.SetDimensions(4, 3, 2)
        save_vtk(f"voxels-on-points.{suffix}", image, on_points=True)
    axes = [[0.0, 1, 2, 3, 5], [0.0, 1, 2, 3], [0.0, 1, 2]]
    rectilinear = model.vtkRectilinearGrid()
    rectilinear.SetDimensions(5, 4, 3)
    for axis, values in zip("XYZ", axes, strict=True):
        getattr(rectilinear, f"Set{axis}Coordinates")(numpy_to_vtk(np.array(values), deep=True))
    save_vtk("voxels.vtr", rectilinear)
    points = vtkPoints()
    sheared = [(x + y, y, z) for z in axes[2] for y in axes[1] for x in axes[0]]
    points.SetData(numpy_to_vtk(np.array(sheared), deep=True))
    structured = model.vtkStructuredGrid()
    structured.SetDimensions(5, 4, 3)
    structured.SetPoints(points)
    structured.BlankCell(23)
    save_vtk("blanked.vts", structured)


def write_exodus(name: str, kind: str) -> None:
    """[0, 2] x [0, 1] x [0, 1] as a hexahedron and two wedges, with side sets at both ends."""
    with netCDF4.Dataset(name, "w", format=kind) as file:
        sizes = {"len_name": 33, "time_step": None, "num_dim": 3, "num_nodes": 12, "num_elem": 3}
        sizes |= {"num_el_blk": 2, "num_side_sets": 2, "num_elem_var": 1}
        sizes |= {"num_el_in_blk1": 1, "num_nod_per_el1": 8, "num_side_ss1": 1}
        sizes |= {"num_el_in_blk2": 2, "num_nod_per_el2": 6, "num_side_ss2": 1}
        for dimension, size in sizes.items():
            file.createDimension(dimension, size)

        def add(variable: str, dimensions: str, values: object, dtype: str = "i4") -> None:
            file.createVariable(variable, dtype, dimensions.split())[:] = values

        def add_names(variable: str, dimension: str, names: list[str]) -> None:
            letters = np.array(names, "S33").view("S1").reshape(-1, 33)
            add(variable, f"{dimension} len_name", letters, "S1")

        nodes = [(x, y, z) for z in (0, 1) for y in (0, 1) for x in (0, 1, 2)]
        for axis, values in zip("xyz", np.transpose(nodes), strict=True):
            add(f"coord{axis}", "num_nodes", values, "f8")
        add("eb_prop1", "num_el_blk", [10, 20])
        add_names("eb_names", "num_el_blk", ["rock", ""])
        add("connect1", "num_el_in_blk1 num_nod_per_el1", [[1, 2, 5, 4, 7, 8, 11, 10]])
        wedges = [[2, 3, 6, 8, 9, 12], [2, 6, 5, 8, 12, 11]]
        add("connect2", "num_el_in_blk2 num_nod_per_el2", wedges)
        file["connect1"].elem_type = "HEX8"
        file["connect2"].elem_type = "wedge"
        add("ss_prop1", "num_side_sets", [5, 6])
        add_names("ss_names", "num_side_sets", ["inlet", ""])
        for number, (element, side) in enumerate([(1, 4), (2, 2)], 1):
            add(f"elem_ss{number}", f"num_side_ss{number}", [element])
            add(f"side_ss{number}", f"num_side_ss{number}", [side])
        add_names("name_elem_var", "num_elem_var", ["k"])
        add("vals_elem_var1eb1", "time_step num_el_in_blk1", [[1]], "f8")
        add("vals_elem_var1eb2", "time_step num_el_in_blk2", [[3, 3]], "f8")


if __name__ == "__main__":
    os.chdir(Path(__file__).parent / "samples")
    write_arrays()
    write_vtk()
    write_exodus("blocks.exo", "NETCDF3_64BIT_OFFSET")
    write_exodus("blocks-hdf5.e", "NETCDF4")
