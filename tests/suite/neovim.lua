-- Uses `sx lsp` from Neovim's own client, on the open buffer, and prints what the editor ends up with.

local function session()
  local start = vim.lsp.start or vim.lsp.start_client
  vim.lsp.buf_attach_client(0, start({ name = "sx", cmd = { vim.env.SX, "lsp" }, root_dir = vim.fn.getcwd() }))
  assert(vim.wait(50000, function() return #vim.diagnostic.get(0) > 0 end), "no diagnostics came")
  local fault = vim.diagnostic.get(0)[1]
  local text = vim.api.nvim_buf_get_lines(0, fault.lnum, fault.lnum + 1, true)[1]
  io.write("underlined: ", text:sub(fault.col + 1, fault.end_col), "\n")

  local function ask(method, params)
    params.textDocument = { uri = vim.uri_from_bufnr(0) }
    return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 50000))).result
  end
  local origin = { line = 0, character = 0 }
  local whole = { start = origin, ["end"] = { line = 9, character = 0 } }
  vim.lsp.util.apply_workspace_edit(ask("codeAction", { range = whole, context = { diagnostics = {} } })[1].edit, "utf-16")
  assert(vim.wait(50000, function() return #vim.diagnostic.get(0) == 0 end), "the quick fix mended nothing")
  vim.lsp.util.apply_workspace_edit(ask("rename", { position = origin, newName = "greet" }), "utf-16")
  vim.lsp.util.apply_text_edits(ask("formatting", { options = { tabSize = 4, insertSpaces = true } }), vim.fn.bufnr(), "utf-16")
  io.write(table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n"), "\n")
end

local is_ok, failure = pcall(session)
io.stderr:write(failure or "")
vim.cmd(is_ok and "quitall!" or "cquit")
