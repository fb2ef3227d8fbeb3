// The channel (0, 2.2) x (0, 0.41) around a cylinder of radius 0.05 at (0.2, 0.2), in triangles.
far = 0.09;
near = 0.02;

Point(1) = {0, 0, 0, 0.7 * far};
Point(2) = {2.2, 0, 0, far};
Point(3) = {2.2, 0.41, 0, far};
Point(4) = {0, 0.41, 0, 0.7 * far};
Point(5) = {0.25, 0.2, 0, near};
Point(6) = {0.2, 0.25, 0, near};
Point(7) = {0.15, 0.2, 0, near};
Point(8) = {0.2, 0.15, 0, near};
Point(9) = {0.2, 0.2, 0, near};
For k In {1 : 4}
  Line(k) = {k, k % 4 + 1};
  Circle(4 + k) = {4 + k, 9, 5 + k % 4};
EndFor
Curve Loop(1) = {1 : 4};
Curve Loop(2) = {5 : 8};
Plane Surface(1) = {1, 2};

Physical Curve("inlet", 1) = {4};
Physical Curve("outlet", 2) = {2};
Physical Curve("walls", 3) = {1, 3};
Physical Curve("cylinder", 4) = {5 : 8};
Physical Surface("fluid", 5) = {1};
