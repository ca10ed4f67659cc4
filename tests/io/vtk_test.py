"""Reads our VTU output with VTK's own reader. Usage: vtk_test.py PATH_OF_IO_CONVERT"""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

try:
    import numpy as np
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonDataModel import VTK_POLYHEDRON, VTK_VERTEX, VTK_WEDGE, vtkWedge
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader
except ImportError as error:
    print(f"SKIPPED: this Python has no VTK ({error})")
    sys.exit(77)

CONVERT = sys.argv.pop(1)
SAMPLES = Path(__file__).parent / "samples"
MESHES = ["solids-ascii.vtu", "cubic-prisms.msh", "concave.vtu", "tetrahedra.fvca6"]
PLANE_MESHES = ["squares-4.1-ascii.msh", "hanging.typ2", "image.vtk"]


def cell_field(grid: Any, name: str) -> Any:
    return vtk_to_numpy(grid.GetCellData().GetArray(name))


def corners(cell: Any) -> Any:
    return vtk_to_numpy(cell.GetPoints().GetData()).astype(float)


def handedness(grid: Any) -> Any:
    """Older versions of VTK take the first triangle of a prism to look out of it, not into it."""
    wedge = vtkWedge()
    for corner in range(6):
        wedge.GetPointIds().SetId(corner, corner)
    prism = 1 if wedge.GetFace(0).GetPointId(1) == 2 else -1
    types = [grid.GetCellType(cell) for cell in range(grid.GetNumberOfCells())]
    return np.where(np.array(types) == VTK_WEDGE, prism, 1)


def volume_within_faces(cell: Any) -> float:
    """By the divergence theorem: right only if every face looks outwards."""
    volume = 0.0
    for face in range(cell.GetNumberOfFaces()):
        x = corners(cell.GetFace(face)) + np.array([1.0, 2.0, 4.0])
        volume += sum(np.linalg.det(x[[0, i, i + 1]]) for i in range(1, len(x) - 1)) / 6
    return volume


class WrittenFiles(unittest.TestCase):
    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        meshes = [SAMPLES / name for name in MESHES + PLANE_MESHES]
        subprocess.run([CONVERT, cls.folder, *meshes], check=True)

    def read(self, name: str) -> Any:
        ElementTree.parse(self.folder / name)
        reader = vtkXMLGenericDataObjectReader()
        reader.SetFileName(str(self.folder / name))
        reader.Update()
        self.assertGreater(reader.GetOutput().GetNumberOfCells(), 0)
        return reader.GetOutput()

    def test_vtk_finds_our_measures(self) -> None:
        for name in ["box1", "box2", "box3", *MESHES, *PLANE_MESHES]:
            if name == "concave.vtu":  # VTK measures the convex hull
                continue
            with self.subTest(name):
                sizes = vtkCellSizeFilter()
                sizes.SetInputData(self.read(name + ".vtu"))
                sizes.Update()
                grid = sizes.GetOutput()
                measures = sum(cell_field(grid, size) for size in ["Length", "Area", "Volume"])
                expected = handedness(grid) * cell_field(grid, "u")
                np.testing.assert_allclose(measures, expected, rtol=1e-6)

    def test_faces_look_outwards(self) -> None:
        for name in ["box3", *MESHES]:
            grid = self.read(name + ".vtu")
            for cell, measure in enumerate(handedness(grid) * cell_field(grid, "u")):
                with self.subTest(name, cell=cell):
                    self.assertAlmostEqual(volume_within_faces(grid.GetCell(cell)), measure)
        self.assertEqual(self.read("concave.vtu.vtu").GetCellType(0), VTK_POLYHEDRON)

    def test_values_belong_to_their_cells(self) -> None:
        for name in ["box1", "box2", "box3", "squares-4.1-ascii.msh", "image.vtk", "points"]:
            grid = self.read(name + ".vtu")
            centres = [corners(grid.GetCell(i)).mean(0) for i in range(grid.GetNumberOfCells())]
            np.testing.assert_allclose(cell_field(grid, "gradient"), centres, atol=1e-12)

    def test_regions_keep_their_numbers(self) -> None:
        regions = cell_field(self.read("solids-ascii.vtu.vtu"), "region")
        self.assertEqual(regions.tolist(), [1, 1, 1, 2, 2, 2, 2])

    def test_names_stay_text(self) -> None:
        grid = self.read("points.vtu")
        self.assertEqual(grid.GetCellType(0), VTK_VERTEX)
        self.assertEqual(cell_field(grid, '<b> & "é"').tolist(), [3, 4])

    def test_series_lists_its_steps(self) -> None:
        steps = list(ElementTree.parse(self.folder / "a&b.pvd").iter("DataSet"))
        self.assertEqual([step.get("timestep") for step in steps], ["0", "0.1"])
        for step in steps:
            self.assertEqual(self.read(step.attrib["file"]).GetNumberOfCells(), 2)

    def test_pieces_join(self) -> None:
        grid = self.read("pieces.pvtu")
        self.assertEqual(cell_field(grid, "u").tolist(), [0.5] * 4)
        self.assertEqual(cell_field(grid, "active").tolist(), [1] * 4)
        self.assertEqual(cell_field(grid, "gradient").shape, (4, 3))


if __name__ == "__main__":
    unittest.main()
