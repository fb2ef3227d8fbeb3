//! What a computation may use, and how it is watched: the memory budget, the clock, progress and cancelling.
//!
//! Long work takes [`Resources`]. It calls `reserve` before a large allocation, and wraps each stage in `phase`.

mod allocator;
mod memory;
mod resources;

pub use allocator::Allocator;
pub use memory::check_room_for_threads;
#[cfg(feature = "mumps")]
pub use memory::{Budget, MemoryLimit, check_room, size_in_words};
pub use resources::Cancel;
pub use resources::{Engine, Phase, Progress, Resources};
