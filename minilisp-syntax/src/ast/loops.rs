//! The names of the functions in `desugar/loops.lisp`. The desugarer adds them to a core's prelude,
//! and the optimiser uses them.

/// Each prelude function that has a loop to take its place, and that loop.
pub const REPLACEMENTS: [(&str, &str); 3] =
    [("map", "map-loop"), ("filter", "filter-loop"), ("range", "range-loop")];

pub const FOR_EACH: &str = "for-each";
pub const RANGE: &str = "range";
pub const RANGE_CHECK: &str = "range-check";
pub const FOR_RANGE: &str = "for-range";
