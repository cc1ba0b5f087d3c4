local function grow(depth, k)
  if depth == 0 then return { k % 2, k } end
  return { 2 + k % 3, k, grow(depth - 1, k + 1), grow(depth - 1, k * 2) }
end
local function run(e, x)
  local tag = e[1]
  if tag == 0 then return e[2] elseif tag == 1 then return x
  elseif tag == 2 then return run(e[3], x) + run(e[4], x)
  elseif tag == 3 then return run(e[3], x) * run(e[4], x) % 1009 end
  return math.max(run(e[3], x), run(e[4], x))
end
local tree, total = grow(10, 1), 0
for x = 0, 1999 do total = total + run(tree, x) end
print(total)
