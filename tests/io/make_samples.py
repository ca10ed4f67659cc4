"""Writes the meshes in samples/ with Gmsh, VTK and meshio, so that the readers meet real files.

The samples are committed. Run this only to add one: it needs the gmsh, vtk and meshio modules.
"""

import os
from pathlib import Path
from typing import Any

import gmsh
import meshio
import numpy as np
from vtkmodules import vtkCommonDataModel as model
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints, vtkStringArray
from vtkmodules.vtkIOLegacy import vtkDataSetWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

CUBE_FACES = [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]


def mesh_two_squares() -> None:
    """[0, 2] x [0, 1] in 8 triangles, with groups that overlap."""
    gmsh.clear()
    geo = gmsh.model.geo
    for x, y in [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1)]:
        geo.addPoint(x, y, 0, 2)
    for start, end in [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 1), (2, 5)]:
        geo.addLine(start, end)
    for loop in [[1, 7, 5, 6], [2, 3, 4, -7]]:
        geo.addPlaneSurface([geo.addCurveLoop(loop)])
    geo.synchronize()
    gmsh.model.addPhysicalGroup(2, [1], 1, "coarse sand")
    gmsh.model.addPhysicalGroup(2, [2], 2, "béton")
    gmsh.model.addPhysicalGroup(2, [1, 2], 3, "all")
    gmsh.model.addPhysicalGroup(1, [6], 1, "inlet")
    gmsh.model.addPhysicalGroup(1, [1, 2, 3, 4, 5, 6], 9)
    gmsh.model.mesh.generate(2)
    nodes = gmsh.model.mesh.getNodes()[0]  # version 4.1 keeps these sparse numbers
    gmsh.model.mesh.renumberNodes(nodes, 100000 - 997 * nodes)


def save_gmsh(name: str, version: float, binary: bool) -> None:
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.option.setNumber("Mesh.Binary", binary)
    gmsh.write(name)


def write_gmsh() -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("PostProcessing.SaveMesh", 0)
    mesh_two_squares()
    cells = gmsh.model.mesh.getElementsByType(2)[0]
    centres = gmsh.model.mesh.getBarycenters(2, -1, False, True).reshape(-1, 3)
    view = gmsh.view.add("centre x")
    gmsh.view.addModelData(view, 0, "", "ElementData", cells[::-1], centres[::-1, :1])
    for version in (2.2, 4.1):
        for binary in (False, True):
            name = f"squares-{version}-{'binary' if binary else 'ascii'}.msh"
            save_gmsh(name, version, binary)
            if version > 4:
                gmsh.view.write(view, name, append=True)
    gmsh.option.setNumber("Mesh.SaveParametric", 1)
    save_gmsh("squares-2.2-parametric.msh", 2.2, True)
    save_gmsh("squares-4.1-parametric.msh", 4.1, False)
    gmsh.option.setNumber("Mesh.SaveParametric", 0)

    mesh_two_squares()
    gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
    gmsh.model.mesh.partition(2)
    save_gmsh("squares-4.1-partitioned.msh", 4.1, True)
    gmsh.option.setNumber("Mesh.PartitionSplitMeshFiles", 1)
    save_gmsh("partition.msh", 4.1, False)
    Path("partition_2.msh").unlink()
    gmsh.option.setNumber("Mesh.PartitionSplitMeshFiles", 0)

    gmsh.clear()
    gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
    gmsh.model.occ.extrude([(2, 1)], 0, 0, 3, [1], recombine=True)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.setTransfiniteAutomatic([(2, 1)], recombine=False)
    for _, curve in gmsh.model.getEntities(1):
        gmsh.model.mesh.setTransfiniteCurve(curve, 2)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(3)
    save_gmsh("cubic-prisms.msh", 2.2, False)
    gmsh.finalize()


def add_array(data: Any, name: str, values: Any) -> Any:
    array = numpy_to_vtk(np.array(values), deep=True)
    array.SetName(name)
    data.AddArray(array)
    return array


def with_points(dataset: Any, coordinates: Any) -> Any:
    points = vtkPoints()
    points.SetData(numpy_to_vtk(np.array(coordinates, dtype=float), deep=True))
    dataset.SetPoints(points)
    return dataset


def row_of_solids() -> Any:
    """Four unit cubes along x, a pyramid and a tetrahedron, and one quad on the side x = 0."""
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    points = [(x, y, z) for x in range(5) for y, z in square] + [(5, 0.5, 0.5), (4.5, 0.5, -1)]
    grid = with_points(model.vtkUnstructuredGrid(), points)
    faces = vtkIdList()
    for entry in [6] + [n for face in CUBE_FACES for n in (4, *(8 + i for i in face))]:
        faces.InsertNextId(entry)
    grid.InsertNextCell(model.VTK_QUAD, 4, range(4))
    grid.InsertNextCell(model.VTK_HEXAHEDRON, 8, range(8))
    grid.InsertNextCell(model.VTK_VOXEL, 8, [4, 8, 5, 9, 7, 11, 6, 10])
    grid.InsertNextCell(model.VTK_POLYHEDRON, faces)
    grid.InsertNextCell(model.VTK_WEDGE, 6, [12, 16, 13, 15, 19, 14])
    grid.InsertNextCell(model.VTK_WEDGE, 6, [16, 13, 17, 19, 14, 18])
    grid.InsertNextCell(model.VTK_PYRAMID, 5, [19, 18, 17, 16, 20])
    grid.InsertNextCell(model.VTK_TETRA, 4, [16, 17, 20, 21])
    data = grid.GetCellData()
    add_array(data, "material", np.array([7, 1, 1, 1, 2, 2, 2, 2], dtype=np.int16))
    add_array(data, "k <é>", np.arange(8, dtype=np.float32) / 2).GetRange(-1)
    data.SetTensors(add_array(data, "tensor", [[11.0, 22, 33, 12, 23, 13]] * 8))
    labels = vtkStringArray()
    labels.SetName("label")
    for cell in range(8):
        labels.InsertNextValue("a b " * 3 * cell)
    data.AddArray(labels)
    add_array(grid.GetPointData(), "vector", np.ones((22, 3))).SetComponentName(1, "second")
    return grid


def save_vtu(name: str, grid: Any, **settings: int) -> None:
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetFileName(name)
    writer.SetInputData(grid)
    writer.SetBlockSize(256)
    for setting, value in settings.items():
        getattr(writer, "Set" + setting)(value)
    writer.Write()


def save_legacy(name: str, dataset: Any, version: int = 51, binary: bool = False) -> None:
    writer = vtkDataSetWriter()
    writer.SetFileName(name)
    writer.SetInputData(dataset)
    writer.SetFileVersion(version)
    writer.SetFileType(2 if binary else 1)
    writer.Write()


def write_vtk() -> None:
    grid = row_of_solids()
    save_vtu("solids-ascii.vtu", grid, DataMode=0)
    save_vtu("solids-base64.vtu", grid, DataMode=1, CompressorType=0)
    save_vtu("solids-base64-zlib-big.vtu", grid, DataMode=1, ByteOrder=0, HeaderType=64)
    save_vtu("solids-appended-lzma.vtu", grid, CompressorType=3)
    save_vtu("solids-raw-big.vtu", grid, EncodeAppendedData=0, CompressorType=0, ByteOrder=0)
    save_vtu("solids-raw-lz4.vtu", grid, EncodeAppendedData=0, CompressorType=2, HeaderType=64)
    for version in (42, 51):
        save_legacy(f"solids-{version}-ascii.vtk", grid, version)
        save_legacy(f"solids-{version}-binary.vtk", grid, version, binary=True)

    image = model.vtkImageData()
    image.SetDimensions(3, 1, 4)
    image.SetSpacing(0.5, 1, 2)
    save_legacy("image.vtk", image)
    rectilinear = model.vtkRectilinearGrid()
    rectilinear.SetDimensions(3, 2, 2)
    for axis, values in zip("XYZ", [[0.0, 1, 3], [0.0, 1], [0.0, 2]], strict=True):
        getattr(rectilinear, f"Set{axis}Coordinates")(numpy_to_vtk(np.array(values), deep=True))
    save_legacy("rectilinear.vtk", rectilinear, binary=True)
    surface = with_points(model.vtkPolyData(), [(0, 0, 0), (2, 0, 0), (2, 3, 0), (0, 3, 0)])
    surface.Allocate()
    surface.InsertNextCell(model.VTK_QUAD, 4, range(4))
    surface.InsertNextCell(model.VTK_LINE, 2, range(2))
    save_legacy("polydata.vtk", surface)


def write_meshio() -> None:
    """An L-shaped prism whose centre lies outside it, in the older layout of polyhedra."""
    outline = [(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)]
    points = np.array([(x, y, z) for z in (0, 1) for x, y in outline], dtype=float)
    sides = [[i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6] for i in range(6)]
    faces = [np.array(face) for face in [list(range(6)), list(range(6, 12)), *sides]]
    meshio.write("concave.vtu", meshio.Mesh(points, [("polyhedron12", [faces])]))


if __name__ == "__main__":
    os.chdir(Path(__file__).parent / "samples")
    write_gmsh()
    write_vtk()
    write_meshio()
