local function towers(disks)
  local piles, moves = {}, 0
  local function push(disk, pile)
    local top = piles[pile]
    if top and disk.size >= top.size then error("a large disk on a small one") end
    disk.below = top
    piles[pile] = disk
  end
  local function pop(pile)
    local top = piles[pile]
    if not top then error("an empty pile") end
    piles[pile] = top.below
    return top
  end
  local function move_top(from, to) push(pop(from), to); moves = moves + 1 end
  local function move(n, from, to)
    if n == 1 then return move_top(from, to) end
    local other = 6 - from - to
    move(n - 1, from, other); move_top(from, to); move(n - 1, other, to)
  end
  for size = disks, 1, -1 do push({ size = size }, 1) end
  move(disks, 1, 2)
  return moves
end
local total = 0
for _ = 1, 500 do total = total + towers(13) end
print(total)
