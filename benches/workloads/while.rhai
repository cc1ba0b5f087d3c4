let i = 0;
let total = 0;
while i < 20000000 { i += 1; total += i % 7; }
total
