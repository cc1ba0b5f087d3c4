local abs = math.abs
local function bounce(b)
  local x, y, bounced = b.x + b.dx, b.y + b.dy, false
  if x > 500 then x, b.dx, bounced = 500, -abs(b.dx), true
  elseif x < 0 then x, b.dx, bounced = 0, abs(b.dx), true end
  if y > 500 then y, b.dy, bounced = 500, -abs(b.dy), true
  elseif y < 0 then y, b.dy, bounced = 0, abs(b.dy), true end
  b.x, b.y = x, y
  return bounced
end
local function simulate(rounds)
  local seed, balls, bounces = 74755, {}, 0
  local function random() seed = (seed * 1309 + 13849) % 65536; return seed end
  for i = 1, 100 do
    balls[i] = { x = random() % 500, y = random() % 500, dx = random() % 300 - 150, dy = random() % 300 - 150 }
  end
  for _ = 1, rounds do
    for i = 1, #balls do if bounce(balls[i]) then bounces = bounces + 1 end end
  end
  return bounces
end
local total = 0
for _ = 1, 1000 do total = total + simulate(50) end
print(total)
