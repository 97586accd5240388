import * as vscode from "vscode";

/**
 * Fills a webview with a page that can load nothing but its own files, `NAME.css` and `NAME.js`,
 * and images given as data. Program text reaches it only in messages.
 */
export function loadPage(webview: vscode.Webview, extension: vscode.Uri, name: string): void {
  const folder = vscode.Uri.joinPath(extension, "dist", "views");
  const address = (suffix: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(folder, name + suffix)).toString();
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    "img-src data:",
    `style-src ${webview.cspSource}`,
    `script-src ${webview.cspSource}`,
  ];
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [folder] };
  webview.html = `<!DOCTYPE html>
    <html lang="en">
      <head>
        <meta charset="UTF-8">
        <meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
        <link rel="stylesheet" href="${address(".css")}">
      </head>
      <body class="icon-${name}"><script src="${address(".js")}"></script></body>
    </html>`;
}
