local function filled(n, x)
  local items = {}
  for i = 1, n do items[i] = x end
  return items
end
local function solve(n)
  local rows, rising, falling, queens = filled(n, true), filled(2 * n, true), filled(2 * n, true), filled(n, -1)
  local function free(row, column) return rows[row] and rising[column + row] and falling[column - row + n] end
  local function mark(row, column, is_free)
    rows[row], rising[column + row], falling[column - row + n] = is_free, is_free, is_free
  end
  local function place(column)
    for row = 1, n do
      if free(row, column) then
        queens[row] = column
        mark(row, column, false)
        if column == n or place(column + 1) then return true end
        mark(row, column, true)
      end
    end
    return false
  end
  return place(1)
end
local total = 0
for _ = 1, 8000 do if solve(8) then total = total + 1 end end
print(total)
