// studies/meshes/plate.geo, which is 2 by 2, made 6 wide.
DefineConstant[ height = 6 ];
top = height / 2;
Point(1) = {-3,-top,0}; Point(2) = {3,-top,0}; Point(3) = {3,top,0}; Point(4) = {-3,top,0};
Line(1) = {1,2}; Line(2) = {2,3}; Line(3) = {3,4}; Line(4) = {4,1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Field[1] = Box; Field[1].VIn = 0.01; Field[1].VOut = 0.15; Field[1].Thickness = 0.5;
Field[1].XMin = -0.17; Field[1].XMax = 0.17; Field[1].YMin = -0.09; Field[1].YMax = 0.09;
Background Field = 1; Mesh.MeshSizeExtendFromBoundary = 0; Mesh.MeshSizeFromPoints = 0;
Physical Curve("outer edge") = {1:4}; Physical Surface("plate") = {1};
