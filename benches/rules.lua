-- The twins of src/native/rules.rs. The argument names the rule.
local function order(k)
  local lines = {}
  for n = k, k + 9 do
    lines[#lines + 1] = { product = n % 2 == 0 and "tea" or "coffee", quantity = 1 + n * n % (9 + k % 5), price = 0.25 * (1 + n % 40) }
  end
  local discounts = { { kind = "none" }, { kind = "percent", percent = 12.5 }, { kind = "coupon", code = "WELCOME", amount = 5 } }
  local customer = { country = ({ "ES", "PT", "FR", "US" })[k % 4 + 1], years = k % 7, credit = k % 2 == 0 and 300 or nil }
  return { customer = customer, lines = lines, discount = discounts[k % 3 + 1] }
end

local function formula(k, depth)
  if depth == 0 then return { kind = "number", k % 10 } end
  if (k + depth) % 3 == 0 then return { kind = "scale", 2, formula(k + 1, depth - 1) } end
  return { kind = "add", formula(k, depth - 1), formula(2 * k + 1, depth - 1) }
end

local rates, rules = { ES = 0.25, PT = 0.125, FR = 0.5 }, {}

local function gross(order)
  local lines, total = order.lines, 0
  for i = 1, #lines do total = total + lines[i].quantity * lines[i].price end
  return total
end
rules.gross = gross

function rules.discounted(order)
  local lines, discount, total = order.lines, order.discount, 0
  for i = 1, #lines do
    local line = lines[i]
    local full = line.quantity * line.price
    total = total + (line.product == "tea" and line.quantity >= 5 and full * 0.5 or full)
  end
  if discount.kind == "percent" then return total * (1 - discount.percent / 100) end
  if discount.kind == "coupon" and discount.code:sub(1, 3) == "WEL" then return math.max(0, total - discount.amount) end
  return total
end

function rules.taxed(order) return gross(order) * (1 + (rates[order.customer.country] or 0)) end

local function verdict(order)
  local lines, dear = order.lines, 0
  for i = 1, #lines do if lines[i].quantity > 11 then return { reason = "too many" } end end
  if gross(order) > (order.customer.credit or 200) then return { reason = "no credit" } end
  for i = 1, #lines do if lines[i].price > 3 then dear = dear + 1 end end
  return { points = order.customer.years * dear }
end

function rules.verdict(order)
  local result = verdict(order)
  return result.points or #result.reason
end

local function evaluate(formula)
  if formula.kind == "number" then return formula[1] end
  if formula.kind == "add" then return evaluate(formula[1]) + evaluate(formula[2]) end
  return formula[1] * evaluate(formula[2])
end
rules.evaluate = evaluate

local rule, inputs, total = rules[arg[1]], {}, 0
for k = 0, 63 do inputs[k + 1] = rule == evaluate and formula(k, 5) or order(k) end
for _ = 1, 20000 do
  for i = 1, 64 do total = total + rule(inputs[i]) end
end
print(string.format("%.17g", total))
