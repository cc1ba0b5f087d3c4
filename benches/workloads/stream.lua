local function rest(s)
  if s[3] then s[2], s[3] = s[3](), nil end
  return s[2]
end
local function from(n) return { n, nil, function() return from(n + 1) end } end
local function filter(keep, s)
  while not keep(s[1]) do s = rest(s) end
  return { s[1], nil, function() return filter(keep, rest(s)) end }
end
local function sieve(s)
  local p = s[1]
  return { p, nil, function() return sieve(filter(function(n) return n % p ~= 0 end, rest(s))) end }
end
local primes, total = sieve(from(2)), 0
for _ = 1, 1500 do total, primes = total + primes[1], rest(primes) end
print(total)
