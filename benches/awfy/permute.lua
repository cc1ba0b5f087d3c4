local function permutations(size)
  local items, calls = {}, 0
  for i = 1, size do items[i] = 0 end
  local function swap(i, j) items[i], items[j] = items[j], items[i] end
  local function permute(n)
    calls = calls + 1
    if n > 0 then
      permute(n - 1)
      for i = 1, n do swap(n, i); permute(n - 1); swap(n, i) end
    end
  end
  permute(size)
  return calls
end
local total = 0
for _ = 1, 500 do total = total + permutations(6) end
print(total)
