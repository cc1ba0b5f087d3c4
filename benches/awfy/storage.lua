local function storage(depth)
  local seed, nodes = 74755, 0
  local function random() seed = (seed * 1309 + 13849) % 65536; return seed end
  local function tree(depth)
    nodes = nodes + 1
    if depth == 1 then
      local leaf = {}
      for i = 1, random() % 10 + 1 do leaf[i] = false end
      return leaf
    end
    return { tree(depth - 1), tree(depth - 1), tree(depth - 1), tree(depth - 1) }
  end
  tree(depth)
  return nodes
end
local total = 0
for _ = 1, 300 do total = total + storage(7) end
print(total)
