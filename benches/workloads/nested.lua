local total = 0
for i = 0, 2999 do
  for j = 0, 2999 do
    if i * j % 10 < 3 then total = total + j else total = total - 1 end
  end
end
print(total)
