//! The docs against the program. Their commands are run by `.ci/docs.py`.

use crate::{call, read, root};

#[test]
fn the_catalogue_is_the_programs_list() {
    let list = call("list --format markdown").out;
    assert!(
        read(root().join("docs/catalogue.md")).ends_with(&list),
        "run the command at the top of docs/catalogue.md"
    );
}

/// Each block stands word for word in a file that is compiled.
#[test]
fn the_rust_blocks_are_compiled_code() {
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let compiled =
        ["tests/library.rs", "core/src/element/families/hdiv.rs"].map(|path| words(&read(root().join(path))));
    let pages = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut blocks = 0;
    for page in pages.chain([root().join("README.md")]) {
        for block in read(&page).split("```rust").skip(1).map(|rest| words(rest.split("```").next().unwrap()))
        {
            assert!(compiled.iter().any(|code| code.contains(&block)), "{}: {block}", page.display());
            blocks += 1;
        }
    }
    assert!(blocks >= 3);
}
