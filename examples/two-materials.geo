// A laminate plate with a copper stud through it, in metres. The case is two-materials.toml.
SetFactory("OpenCASCADE");

length = 0.1;
width = 0.06;
thickness = 0.01;
height = 0.02;
gap = 1e-5; // margin for picking entities by their bounding boxes

Box(1) = {0, 0, 0, length, width, thickness};
Cylinder(2) = {0.03, width / 2, 0, 0, 0, height, 0.008};
// The two bodies must share the surface between them, or no heat would cross it.
BooleanFragments{ Volume{1, 2}; Delete; }{}

stud() = Volume In BoundingBox{0.01, gap, -gap, 0.05, width - gap, height + gap};
plate() = Volume{:};
plate() -= stud();
Physical Volume("laminate") = {plate()};
Physical Volume("copper") = {stud()};

heater() = Surface In BoundingBox{-gap, -gap, height - gap, length, width, height + gap};
sink() = Surface In BoundingBox{length - gap, -gap, -gap, length + gap, width + gap, height};
air() = Abs(CombinedBoundary{ Volume{:}; });
air() -= {heater(), sink()};
Physical Surface("heater") = {heater()};
Physical Surface("sink") = {sink()};
Physical Surface("air") = {air()};

Mesh.MeshSizeMax = 0.003;
