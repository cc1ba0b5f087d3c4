local function choose(low, high, succeed, retry)
  if low > high then return retry() end
  return succeed(low, function() return choose(low + 1, high, succeed, retry) end)
end
local function triples(n, found, done)
  return choose(1, n, function(a, retry)
    return choose(a, n, function(b, retry)
      return choose(b, n, function(c, retry)
        if a * a + b * b == c * c then return found(a + b + c, retry) end
        return retry()
      end, retry)
    end, retry)
  end, done)
end
local total = 0
print(triples(280, function(perimeter, retry) total = total + perimeter; return retry() end, function() return total end))
