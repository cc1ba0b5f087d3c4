// Rhai has no tail calls, so this is a loop.
let n = 20000000;
let total = 0;
while n != 0 { total += n; n -= 1; }
total
