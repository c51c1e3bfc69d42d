// Strip [-0.3,0.3] x [-0.6,0.6] with a hole of radius 0.1.
SetFactory("OpenCASCADE");
Rectangle(1) = {-0.3, -0.6, 0, 0.6, 1.2};
Disk(2) = {0, 0, 0, 0.1};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Mesh.MeshSizeMax = 0.03;
Mesh.MeshSizeFromCurvature = 48;
Physical Curve("bottom") = Curve In BoundingBox{-1, -0.61, -1, 1, -0.59, 1};
Physical Curve("top") = Curve In BoundingBox{-1, 0.59, -1, 1, 0.61, 1};
Physical Surface("strip") = {3};
