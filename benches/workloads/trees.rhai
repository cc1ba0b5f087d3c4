// `pair`, `first` and `second` are Rust functions: Rhai would copy an array at each call.
fn grow(depth) { if depth > 0 { pair(grow(depth - 1), grow(depth - 1)) } else { () } }
fn size(tree) { if tree == () { 1 } else { size(first(tree)) + size(second(tree)) } }
let total = 0;
for _turn in 0..60 { total += size(grow(15)); }
total
