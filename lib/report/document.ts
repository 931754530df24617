import { createHash } from 'node:crypto';
import type { Contents } from './contents.ts';
import { scripts, style } from './page.generated.js';

/** Only our own script runs, and nothing is fetched. Styles are open because Plot writes its own. */
const policyFor = (script: string): string =>
  [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    "style-src 'unsafe-inline'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');

export function documentOf(contents: Contents): string {
  const script = 'seasons' in contents ? scripts.formula1 : scripts.plain;
  // Without a "<", no text in the data can end its element or open a comment.
  const json = JSON.stringify(contents).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policyFor(script)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Pitwall report</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>This report draws itself with JavaScript. Open it in a browser that allows that.</noscript>
<script type="application/json" id="contents">${json}</script>
<script>${script}</script>
</body>
</html>
`;
}
