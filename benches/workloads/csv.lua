local function split(separator, s)
  local parts = {}
  for part in s:gmatch("[^" .. separator .. "]+") do parts[#parts + 1] = part end
  return parts
end
local function trim(s) return s:match("^%s*(.-)%s*$") end
local function amount(line)
  local f = split(",", line)
  local name, region, n = trim(f[1]), trim(f[2]), trim(f[3])
  if region:upper() == "SOUTH" and name:sub(-1) ~= "7" then return (tonumber(n) or 0) + #name:gsub("-", "") end
  return 0
end
local total = 0
for round = 0, 99 do
  local rows = {}
  for k = round, round + 1999 do
    rows[#rows + 1] = "item-" .. k % 97 .. ", " .. (k % 2 == 0 and "north" or "South") .. " ," .. k * 31 % 1000
  end
  for _, line in ipairs(split("\n", table.concat(rows, "\n"))) do total = total + amount(line) end
end
print(total)
