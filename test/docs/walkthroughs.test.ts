import { cpSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { pitwallHere } from '../cli/in-process.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';

/** A block of code, and the file's name if the line before it gives one. */
const BLOCK = /(?:^`([^`\n]+)`:\n\n)?^```(\w+)\n([\s\S]*?)^```$/gm;
const withoutTimes = (text: string) => text.replace(/\d+\.\d s\b/g, '');

async function outputOf(command: string, cwd: string) {
  const [program, ...args] = (command.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replaceAll('"', ''));
  if (program === 'cat') return readFileSync(join(cwd, args[0]), 'utf8');
  const { stdout, stderr } = await pitwallHere(args, { cwd });
  return (stderr + stdout).replaceAll(cwd, '.');
}

/** The page as it reads once its files are written and its commands run, in order. */
async function followed(path: string, cwd: string) {
  const page = readFileSync(path, 'utf8');
  let [result, from] = ['', 0];
  for (const { 0: block, 1: file, 2: language, 3: text, index } of page.matchAll(BLOCK)) {
    if (file) writeFiles(cwd, { [file]: text });
    if (language !== 'console') continue;
    let session = '';
    for (const [line, command] of text.matchAll(/^\$ (.*)\n/gm))
      session += line + (await outputOf(command, cwd));
    if (withoutTimes(session) === withoutTimes(text)) continue;
    result += `${page.slice(from, index)}\`\`\`console\n${session}\`\`\``;
    from = index + block.length;
  }
  return result + page.slice(from);
}

test("the tutorial's commands print what it shows (`npm run docs` renews it)", async () => {
  const page = 'docs/tutorial.md';
  const text = await followed(page, scratchFolder());
  await expect(text).toMatchFileSnapshot(resolve(page));

  const story = [
    /no column amout/,
    /2025-03-01 +Drinks +6\.40/,
    /1 failed/,
    /1 test passed/,
    /amount 2\.80 -> 3\.00/,
  ];
  expect(text).toMatch(new RegExp(story.map(({ source }) => source).join('.*'), 's'));
});

test("the example shop's tests pass, and its commands print what its page shows", async () => {
  const [page, cwd] = ['examples/shop/README.md', scratchFolder()];
  cpSync('examples/shop', cwd, { recursive: true, filter: (path) => !path.endsWith('/lake') });
  const text = await followed(page, cwd);
  await expect(text).toMatchFileSnapshot(resolve(page));

  expect(text).toContain('2 tests passed.');
  // Worked out from the files: 1001 before Ana moved, 1002 once paid, and 1005 with 1006 after she moved.
  const sql = 'SELECT city, orders, revenue FROM shop_gold.monthly_revenue ORDER BY month, city';
  expect((await pitwallHere(['query', sql, '--format', 'csv'], { cwd })).stdout).toBe(
    'city,orders,revenue\nLeeds,1,19.99\nPorto,1,1204.50\nLisbon,2,0.30\n',
  );
});
