-- Drives `minilisp lsp` from Neovim, set up by the lines in the manual. With `minilisp` on the PATH:
--   nvim --headless --clean -c 'luafile editors/neovim/test.lua'
local folder = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h")

-- Debian's Neovim 0.7 lacks `vim.lsp.start`, and has to be asked for `vim.filetype`.
vim.lsp.start = vim.lsp.start or function(config)
  vim.lsp.buf_attach_client(0, vim.lsp.start_client(config))
end
if vim.fn.has("nvim-0.8") == 0 then
  vim.cmd("autocmd BufNewFile * lua vim.filetype.match(vim.fn.expand('<afile>'), 0)")
end

local function wait_for(what, is_done)
  assert(vim.wait(30000, is_done), "no " .. what)
end

local function text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

local function ask(method, line, character, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  params.position = { line = line, character = character }
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000)))
  return assert(answer.result, vim.inspect(answer))
end

local function test()
  local manual = table.concat(vim.fn.readfile(folder .. "/../../docs/editors.md"), "\n")
  assert(loadstring(manual:match("```lua\n(.-)```")))()
  vim.cmd("edit " .. vim.fn.fnameescape(folder .. "/rules.mlisp"))
  vim.api.nvim_buf_set_lines(0, 0, -1, true, { "(define (cost line)", '(*  line.prize (vat "ES")))' })

  wait_for("diagnostic", function()
    local first = vim.diagnostic.get(0)[1]
    return first and first.message:find("no field `prize`") and first.lnum == 1 and first.col == 9
  end)

  local items = ask("completion", 1, 9, {})
  assert(#items == 2 and items[1].label == "price" and items[2].label == "quantity", vim.inspect(items))
  vim.api.nvim_buf_set_text(0, 1, 9, 1, 14, { items[1].label })
  wait_for("end of the diagnostic", function() return #vim.diagnostic.get(0) == 0 end)

  vim.api.nvim_win_set_cursor(0, { 1, 15 })
  vim.lsp.buf.rename("item")
  wait_for("rename", function() return text():find("item.price") end)

  local format = vim.lsp.buf.format or vim.lsp.buf.formatting
  format()
  wait_for("format", function() return text() == '(define (cost item) (* item.price (vat "ES")))' end)
end

local passed, problem = pcall(test)
io.stdout:write(passed and "passed\n" or problem .. "\n" .. text() .. "\n")
vim.cmd(passed and "qall!" or "cquit")
