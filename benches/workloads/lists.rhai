// Rhai's own arrays, and their built-in functions.
fn upto(b) { let items = []; for n in 0..b { items.push(n); } items }
fn turn(k) { upto(5000).map(|n| 2 * n).filter(|n| n > k).reduce(|sum, n| sum + n, 0) }
upto(200).map(|k| turn(k)).reduce(|sum, n| sum + n, 0)
