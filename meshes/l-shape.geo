// (-1, 1)^2 less its lower right quarter, in triangles that shrink towards the re-entrant corner.
size = 0.2;

Point(1) = {0, 0, 0, size / 3};
Point(2) = {1, 0, 0, size};
Point(3) = {1, 1, 0, size};
Point(4) = {-1, 1, 0, size};
Point(5) = {-1, -1, 0, size};
Point(6) = {0, -1, 0, size};
For k In {1 : 6}
  Line(k) = {k, k % 6 + 1};
EndFor
Curve Loop(1) = {1 : 6};
Plane Surface(1) = {1};

Physical Curve("outer", 1) = {2 : 5};
Physical Curve("notch", 2) = {1, 6};
Physical Surface("domain", 3) = {1};
