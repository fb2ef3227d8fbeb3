//! Matrices in the files of NumPy, MATLAB and PETSc, and in plain text.

use super::matrices::{dense, read_matrix};
use super::{assert_refused, assert_warnings, fixture, with_file};
use crate::io::{self, encode_npy, matrix_file, read_array};

const MATRIX: [[f64; 3]; 2] = [[1., 0., 2.], [0., -3., 4.]];
const VECTOR: [[f64; 1]; 3] = [[1.], [0.], [2.5]];

fn named(name: &str) -> crate::Result<Vec<Vec<f64>>> {
    read_matrix(&fixture("matrices").join(name)).map(|matrix| dense(&matrix))
}

#[test]
fn a_variable_is_named_after_a_colon() {
    for name in [
        "several.npz:B",
        "sparse.mat:B",
        "several-compressed.mat:B",
        "several-compressed.mat:D",
        "several-7.3.mat:B",
        "several-7.3.mat:D",
        "petsc64-several.bin:1",
        "petsc-several.m:B",
        "petsc-several.m:D",
        "wide-chunks.mat:B",
        "wide-chunks.mat:D",
        "wide-chunks.mat:I",
        "wide-chunks.mat:F",
        "octave-text.mat:B",
        "octave-text.mat:D",
        "octave-text.mat:I",
        "octave-text.mat:F",
    ] {
        assert_eq!(named(name).unwrap(), MATRIX, "{name}");
    }
    for name in ["several.npz:v", "several-compressed.mat:v", "petsc64-several.bin:2", "petsc-several.m:v"] {
        assert_eq!(named(name).unwrap(), VECTOR, "{name}");
    }
    assert_eq!(named("petsc64-several.bin:3").unwrap(), [[4.], [0.], [2.]]);
    assert_eq!(matrix_file(&fixture("matrices/sparse.mat:B")), fixture("matrices/sparse.mat"));
}

#[test]
fn what_is_no_real_matrix_is_refused() {
    for (name, phrase) in [
        ("several-compressed.mat", "5 variables: `B`, `D`"),
        ("several-7.3.mat", "FILE:B"),
        ("petsc64-several.bin", "FILE:1"),
        ("sparse.mat:A", "no variable `A`"),
        ("dense.npy:A", "no named variables"),
        ("several-compressed.mat:s", "struct"),
        ("several-7.3.mat:t", "text"),
        ("several-compressed.mat:z", "complex"),
        ("several-7.3.mat:z", "complex"),
        ("refused-complex.bin", "complex"),
        ("refused-complex.m", "line 7: the matrix is complex"),
        ("octave-text.mat:z", "complex"),
        ("octave-text.mat:st", "struct"),
        ("octave-text.mat:t", "text"),
        ("octave-text.mat:c", "no variable `c`"),
        ("octave-text.mat:N", "dimensions"),
        ("../petsc/default-view.txt", "ascii_matlab"),
        ("../meshes/meshio-mixed.h5", "not MATLAB's"),
    ] {
        assert_refused(named(name), phrase);
    }
}

#[test]
fn octaves_own_types_are_spelt_out() {
    let cases: [(&str, &[&[f64]]); 9] = [
        ("r", &[&[1., 2., 3.]]),
        ("r2", &[&[0., 0.1, 0.2, 3. * 0.1]]),
        ("s", &[&[2.5]]),
        ("b", &[&[1.]]),
        ("g", &[&[1., 2.]]),
        ("dr", &[&[1., 0., 0.], &[0., 1., 0.]]),
        ("LS", &[&[1., 0., 1.], &[0., 0., 1.]]),
        ("Z", &[&[0.; 3], &[0.; 3]]),
        ("P", &[&[0., 0., 1.], &[1., 0., 0.], &[0., 1., 0.]]),
    ];
    for (name, expected) in cases {
        assert_eq!(named(&format!("octave-text.mat:{name}")).unwrap(), expected, "{name}");
    }
    let level = "# name: r\n# type: range\n# base, length, increment\n-1 3 -0";
    assert_eq!(dense(&with_file(level, read_matrix).unwrap()), [[-1.; 3]]);
    let endless = "# name: r\n# type: range\n# base, limit, increment\n0 1e300 1";
    assert_refused(with_file(endless, read_matrix), "limit");
}

#[test]
fn petscs_index_sets_count_from_zero_in_every_view() {
    let sets: [(&str, &str, &[f64]); 3] = [
        ("1", "list_0", &[4., 0., 2.]),
        ("2", "stride_0", &[4., 5., 6.]),
        ("3", "block_0", &[4., 5., 0., 1.]),
    ];
    for (place, name, expected) in sets {
        assert_eq!(named(&format!("../petsc/sets.txt:{place}")).unwrap().concat(), expected);
        assert_eq!(named(&format!("../petsc/sets.m:{name}")).unwrap().concat(), expected);
    }
    let cut = "IS Object: 1 MPI process\nNumber of indices in set 2\n0 4\n";
    assert_refused(with_file(cut, read_matrix), "as many indices");
}

#[test]
fn petscs_upper_triangle_has_its_mirror_image() {
    let read = |name: &str| io::read_matrix(&fixture("petsc").join(name)).unwrap();
    let (whole, doubts) = read("baij.bin");
    assert!(doubts.lower_triangle.is_none());
    for name in ["sbaij.bin", "sbaij-blocks.bin"] {
        let (upper, doubts) = read(name);
        assert_eq!(dense(&upper.plus(&doubts.lower_triangle.unwrap())), dense(&whole), "{name}");
    }
}

#[test]
fn numpys_headers_are_read_in_every_version() {
    let file = |start: &[u8], dictionary: &str| {
        let length = &(dictionary.len() as u32).to_le_bytes()[..if start[0] == 1 { 2 } else { 4 }];
        with_file([b"\x93NUMPY", start, length, dictionary.as_bytes(), &[1, 0, 0, 1]].concat(), read_matrix)
    };
    let cases: [(&[u8], &str, &[f64]); 4] = [
        (&[1, 0], "{'descr': '<u2', 'fortran_order': False, 'shape': (2L,), }", &[1., 256.]),
        (&[2, 0], "{'shape': (1, 2), 'fortran_order': True, 'descr': '>i2'}\n", &[256., 1.]),
        (&[3, 0], r#"{"descr":"|b1","shape":(2,2),"fortran_order":False}"#, &[1., 0., 0., 1.]),
        (&[1, 0], "{'descr': '<i4', 'fortran_order': False, 'shape': (1,), }", &[16_777_217.]),
    ];
    for (version, dictionary, expected) in cases {
        assert_eq!(dense(&file(version, dictionary).unwrap()).concat(), expected, "{dictionary}");
    }
    assert_refused(
        file(&[1, 0], "{'descr': '<f2', 'fortran_order': False, 'shape': (2,)}"),
        "the type `<f2`",
    );
    assert_refused(
        file(&[1, 0], "{'descr': [('a', '<f4')], 'fortran_order': False, 'shape': (1,)}"),
        "not plain",
    );
}

#[test]
fn a_huge_declared_size_is_refused() {
    let patched = |name: &str, at: usize, new: &[u8]| {
        let mut bytes = std::fs::read(fixture("matrices").join(name)).unwrap();
        bytes[at..at + new.len()].copy_from_slice(new);
        with_file(bytes, read_matrix)
    };
    assert_refused(patched("petsc.bin", 4, &i32::MAX.to_be_bytes()), "do not fit its length");
    assert_refused(patched("petsc.bin", 8, &i32::MAX.to_be_bytes()), "limit");
    assert_refused(patched("petsc.bin", 12, &i32::MAX.to_be_bytes()), "do not fit its length");
    assert_refused(patched("sparse.mat", 160, &100_000_000_i32.to_le_bytes()), "almost all empty");
    assert_refused(patched("dense.npy", 60, b"(99999999999, 99999999999), }"), "claims the shape");
    assert_refused(with_file("0 0 1\n1e15 1 1", read_matrix), "limit");
}

#[test]
fn text_is_dense_or_triplets_and_says_what_is_in_doubt() {
    let cases: [(&str, &[&str]); 8] = [
        ("0 0 1\n0 2 2\n1 1 -3\n1 2 4", &[]),
        ("i,j,value\n1,1,1\n1,3,2\n2,2,-3\n2,3,1\n2,3,3", &["count from 1, in a 2 × 3 matrix"]),
        ("2 3\n1 1 1\n1 3 2\n2 2 -3\n2 3 4", &[]),
        ("% sizes\n2 3 4\n1 1 1\n1 3 2\n2 2 -3\n2 3 4", &["first line"]),
        ("1.0e0 0.0 2 # first\r\n0 -3.5 4", &[]),
        ("\"1\",\"0\",\"2\",\n0,-3.5,4,\n,,,", &[]),
        ("sep=;\n1;0;2\n0;-3,5;4", &[]),
        ("1\t0\t2;\n0\t-3.5\t4;", &[]),
    ];
    for (place, (text, warnings)) in cases.into_iter().enumerate() {
        let (matrix, doubts) = with_file(text, io::read_matrix).unwrap();
        let middle = if place < 4 { -3. } else { -3.5 };
        assert_eq!(dense(&matrix), [[1., 0., 2.], [0., middle, 4.]], "{text}");
        assert_warnings(&doubts.notes, warnings, text);
    }
    let three = with_file("2 1 0\n1 2 1\n0 1 2", io::read_matrix).unwrap();
    assert_warnings(&three.1.notes, &["as a dense matrix"], "three lines");
    assert_eq!(dense(&with_file("1 1 1\n2 2 2", read_array).unwrap()), [[1.; 3], [2.; 3]]);
    for (text, phrase) in [
        ("1 1 1\n2 2\n", "line 2: the line has 2 numbers"),
        ("0 0 1\n-1 0 1\n1 1 1\n2 2 1", "line 2: the entry (-1, 0)"),
        ("0 0 1\n1 1 nan", "line 2: expected a finite number"),
        (",0,1\n0,1.5,2", "index=False"),
        ("# name: A\n1 2\n# name: B\n3 4", "save -v7"),
        ("some words", "no numbers"),
    ] {
        assert_refused(with_file(text, read_matrix), phrase);
    }
}

#[test]
fn an_array_is_written_as_numpy_writes_it() {
    assert_eq!(encode_npy(&ndarray::arr2(&MATRIX)), std::fs::read(fixture("matrices/dense.npy")).unwrap());
}
