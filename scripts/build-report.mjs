// Bundles the report's page, Plot and dagre included, into a module of strings. As a module it survives
// any further bundling, such as the Lambdas', and the installed package needs neither.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const MODULE = 'lib/report/page.generated.js';

const NOTICE = `/*! Includes Observable Plot (Copyright Observable, Inc.) and D3 (Copyright Mike Bostock), under the ISC licence:
Permission to use, copy, modify, and/or distribute this software for any purpose with or without fee is hereby granted,
provided that the above copyright notice and this permission notice appear in all copies.

Includes dagre and graphlib, under the MIT licence:
${readFileSync('node_modules/@dagrejs/dagre/LICENSE', 'utf8')}*/`;

const { outputFiles } = await build({
  entryPoints: {
    plain: 'lib/report/page/main.ts',
    formula1: 'lib/datasets/formula1/page/main.ts',
    style: 'lib/report/page/style.css',
  },
  outdir: 'unwritten',
  write: false,
  bundle: true,
  minify: true,
  target: 'es2023',
  banner: { js: NOTICE },
  logLevel: 'warning',
});

const [plain, formula1, style] = ['plain.js', 'formula1.js', 'style.css'].map((name) =>
  JSON.stringify(outputFiles.find(({ path }) => path.endsWith(name)).text),
);
writeFileSync(
  MODULE,
  `export const scripts = { plain: ${plain}, formula1: ${formula1} };\nexport const style = ${style};\n`,
);
