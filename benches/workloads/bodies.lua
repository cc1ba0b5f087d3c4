local bodies = {}
for k = 0, 19 do bodies[k + 1] = { x = k * 37 % 11 + 0.0, y = k + 0.0, vx = 0.0, vy = 0.0, mass = 1.0 + k % 3 } end
for _ = 1, 4000 do
  for _, a in ipairs(bodies) do
    for _, b in ipairs(bodies) do
      local dx, dy = b.x - a.x, b.y - a.y
      local d2 = dx * dx + dy * dy + 0.5
      local f = 0.01 * b.mass / (d2 * math.sqrt(d2))
      a.vx, a.vy = a.vx + f * dx, a.vy + f * dy
    end
  end
  for _, b in ipairs(bodies) do b.x, b.y = b.x + 0.01 * b.vx, b.y + 0.01 * b.vy end
end
local total = 0.0
for _, b in ipairs(bodies) do total = total + (math.abs(b.x) + math.abs(b.y)) end
print(math.floor(total))
