local side = 120
local function open(x, y) return 0 <= x and x < side and 0 <= y and y < side and (x * x + 3 * y + x * y) % 7 ~= 0 end
local function search(start)
  local frontier, seen, distance, total = { start }, { [start[1] .. "," .. start[2]] = 0 }, 1, 0
  while #frontier > 0 do
    local next = {}
    for _, p in ipairs(frontier) do
      for _, q in ipairs({ { p[1] + 1, p[2] }, { p[1] - 1, p[2] }, { p[1], p[2] + 1 }, { p[1], p[2] - 1 } }) do
        if open(q[1], q[2]) then
          local key = q[1] .. "," .. q[2]
          if not seen[key] then seen[key], next[#next + 1] = distance, q end
        end
      end
    end
    frontier, distance = next, distance + 1
  end
  for _, d in pairs(seen) do total = total + d end
  return total
end
local total = 0
for k = 1, 12 do total = total + search({ k, 1 }) end
print(total)
