local seed = 42
local function random(bound) seed = (seed * 1103515245 + 12345) % 2147483648 return seed % bound end
local i, hits = 0, 0
while i < 3000000 do
  local x, y = random(1000), random(1000)
  if x*x + y*y < 1000000 and x > 0 then hits = hits + 1 end
  i = i + 1
end
print(hits)
