local sqrt, solar_mass = math.sqrt, 4.0 * math.pi * math.pi
local function body(x, y, z, vx, vy, vz, mass)
  return { x = x, y = y, z = z, vx = vx * 365.24, vy = vy * 365.24, vz = vz * 365.24, mass = mass * solar_mass }
end
local bodies = {
  body(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0),
  body(4.841431442465, -1.160320044027, -0.103622044471, 0.001660076643, 0.007699011184, -0.000069046002, 0.000954791938),
  body(8.343366718245, 4.124798564124, -0.403523417114, -0.002767425107, 0.004998528012, 0.00002304173, 0.000285885981),
  body(12.894369562139, -15.111151401699, -0.223307578893, 0.002964601376, 0.00237847174, -0.000029658957, 0.00004366244),
  body(15.379697114851, -25.919314609988, 0.17925877295, 0.002680677725, 0.0016282417, -0.000095159225, 0.00005151389),
}
local n = #bodies
local function advance(dt)
  for i = 1, n do
    local a = bodies[i]
    for j = i + 1, n do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local squared = dx * dx + dy * dy + dz * dz
      local force = dt / (squared * sqrt(squared))
      local on_a, on_b = -(b.mass * force), a.mass * force
      a.vx, a.vy, a.vz = a.vx + dx * on_a, a.vy + dy * on_a, a.vz + dz * on_a
      b.vx, b.vy, b.vz = b.vx + dx * on_b, b.vy + dy * on_b, b.vz + dz * on_b
    end
  end
  for i = 1, n do
    local b = bodies[i]
    b.x, b.y, b.z = b.x + dt * b.vx, b.y + dt * b.vy, b.z + dt * b.vz
  end
end
local function energy()
  local total = 0.0
  for i, a in ipairs(bodies) do
    total = total + 0.5 * a.mass * (a.vx ^ 2 + a.vy ^ 2 + a.vz ^ 2)
    for j = i + 1, n do
      local b = bodies[j]
      total = total - a.mass * b.mass / sqrt((a.x - b.x) ^ 2 + (a.y - b.y) ^ 2 + (a.z - b.z) ^ 2)
    end
  end
  return total
end
local sun = bodies[1]
for i = 2, n do
  local b = bodies[i]
  local share = -(b.mass / solar_mass)
  sun.vx, sun.vy, sun.vz = sun.vx + share * b.vx, sun.vy + share * b.vy, sun.vz + share * b.vz
end
for _ = 1, 200000 do advance(0.01) end
print(math.floor(1e6 * energy()))
