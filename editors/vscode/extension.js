// Starts `sx lsp` for the sx files of a window.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: vscode.workspace.getConfiguration("sx").get("path"), args: ["lsp"] };
  client = new LanguageClient("sx", "sx", server, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "sx" })),
    synchronize: { fileEvents: vscode.workspace.createFileSystemWatcher("**/*.sx") },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
