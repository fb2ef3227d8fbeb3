//! The docs against the program. Their commands are run by `.ci/docs.sh`.

use crate::{call, read, root};

#[test]
fn the_catalogue_is_the_programs_list() {
    let list = call("list --format markdown").out;
    assert!(
        read(root().join("docs/catalogue.md")).ends_with(&list),
        "run the command at the top of docs/catalogue.md"
    );
}
