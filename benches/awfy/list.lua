local function countdown(n) if n > 0 then return { value = n, next = countdown(n - 1) } end end
local function length(list) return list and 1 + length(list.next) or 0 end
local function shorter(x, y)
  while y do
    if not x then return true end
    x, y = x.next, y.next
  end
  return false
end
local function takeuchi(x, y, z)
  if shorter(y, x) then
    return takeuchi(takeuchi(x.next, y, z), takeuchi(y.next, z, x), takeuchi(z.next, x, y))
  end
  return z
end
local total = 0
for _ = 1, 1500 do total = total + length(takeuchi(countdown(15), countdown(10), countdown(6))) end
print(total)
