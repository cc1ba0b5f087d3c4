const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async () => {
  const command = vscode.workspace.getConfiguration("minilisp").get("command");
  client = new LanguageClient("minilisp", "MiniLisp", { command, args: ["lsp"] }, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "minilisp" })),
  });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot run \`${command} lsp\`. Install the command, or set "minilisp.command" to its path.`);
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
