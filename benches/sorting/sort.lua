local digits = {}
for digit in ("0123456789abcdef"):gmatch(".") do digits[#digits + 1] = digit end

local function random_text(size)
  local parts = {}
  for i = 1, size do parts[i] = digits[random(16) + 1] end
  return table.concat(parts)
end

local function split_around_middle(items, low, high)
  local middle, free = (low + high) // 2, low
  local pivot = items[middle]
  items[middle], items[high] = items[high], pivot
  for i = low, high - 1 do
    if items[i] < pivot then
      items[i], items[free] = items[free], items[i]
      free = free + 1
    end
  end
  items[free], items[high] = items[high], items[free]
  return free
end

local function quicksort(items, low, high)
  if low < high then
    local pivot = split_around_middle(items, low, high)
    quicksort(items, low, pivot - 1)
    quicksort(items, pivot + 1, high)
  end
end

return function(n)
  local items = {}
  for i = 1, n do items[i] = item(random_text(8 + random(16))) end
  quicksort(items, 1, n)
  return items
end
