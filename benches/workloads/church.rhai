fn zero() { |f| |x| x }
fn next(n) { |f| |x| call(f, call(call(n, f), x)) }
fn numeral(k) { if k == 0 { zero() } else { next(numeral(k - 1)) } }
call(call(call(numeral(14), numeral(3)), |n| n + 1), 0)
