// The plate (0, 2) x (0, 1) with a hole of radius 0.25 at its centre, in unstructured quadrilaterals.
size = 0.09;

Point(1) = {0, 0, 0, size};
Point(2) = {2, 0, 0, size};
Point(3) = {2, 1, 0, size};
Point(4) = {0, 1, 0, size};
Point(5) = {1.25, 0.5, 0, size};
Point(6) = {1, 0.75, 0, size};
Point(7) = {0.75, 0.5, 0, size};
Point(8) = {1, 0.25, 0, size};
Point(9) = {1, 0.5, 0, size};
For k In {1 : 4}
  Line(k) = {k, k % 4 + 1};
  Circle(4 + k) = {4 + k, 9, 5 + k % 4};
EndFor
Curve Loop(1) = {1 : 4};
Curve Loop(2) = {5 : 8};
Plane Surface(1) = {1, 2};
Recombine Surface{1};
Mesh.Smoothing = 10;

Physical Curve("left", 1) = {4};
Physical Curve("right", 2) = {2};
Physical Curve("bottom", 3) = {1};
Physical Curve("top", 4) = {3};
Physical Curve("hole", 5) = {5 : 8};
Physical Surface("plate", 6) = {1};
