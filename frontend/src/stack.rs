//! Recursion over the user's program without overflowing Rust's stack.

/// More than any run of frames between two calls of [`with_room`], even unoptimized.
const RED_ZONE_BYTES: usize = 128 << 10;
const SEGMENT_BYTES: usize = 4 << 20;

/// Runs `body`, on a new segment of stack if this one is nearly full.
///
/// The parser limits nesting, but a long sum or `else if` chain is still a deep tree, so every
/// function that recurses over a tree goes through here.
pub(crate) fn with_room<T>(body: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE_BYTES, SEGMENT_BYTES, body)
}
