//! Warnings that several readers give.

use std::fmt::Display;

pub(super) const PERIODIC: &str =
    "the periodic section is ignored: periodic sides count as ordinary boundary";

pub(super) const PARTITION: &str = "this file holds only one partition of a split mesh, whose cuts count as \
     boundary. Save the whole mesh in one file.";

pub(super) fn unknown_sections(keywords: impl IntoIterator<Item: Display>) -> String {
    format!("unknown sections are ignored: {}. Check their spelling.", first_few(keywords))
}

/// The first few items, for a message.
pub(super) fn first_few(items: impl IntoIterator<Item: Display>) -> String {
    const MOST: usize = 5;
    let mut texts: Vec<String> = items.into_iter().take(MOST + 1).map(|item| item.to_string()).collect();
    if let Some(surplus) = texts.get_mut(MOST) {
        *surplus = "…".into();
    }
    texts.join(", ")
}
