// `pair`, `first` and `second` are Rust functions: Rhai would copy an array at each call.
fn safe(column, distance, placed) {
  if placed == () { return true; }
  let other = first(placed);
  if other == column || other - column == distance || column - other == distance { return false; }
  safe(column, distance + 1, second(placed))
}
fn solutions(size, row, column, placed) {
  if row == size { return 1; }
  if column == size { return 0; }
  let here = if safe(column, 1, placed) { solutions(size, row + 1, 0, pair(column, placed)) } else { 0 };
  here + solutions(size, row, column + 1, placed)
}
solutions(11, 0, 0, ())
