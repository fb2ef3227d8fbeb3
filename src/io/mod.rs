//! Mesh and matrix formats, a file each.
