import { type Definition, landed, type Run, type Story, statesOf, without, withoutTable } from './story.ts';

/** The story with the same change to every one of its definitions. */
const redefined = (story: Story, change: (definition: Definition) => Partial<Definition>): Story => ({
  ...story,
  runs: story.runs.map((run) =>
    run.definition ? { ...run, definition: { ...run.definition, ...change(run.definition) } } : run,
  ),
});

const withEntry = (story: Story, part: 'tables' | 'sources', name: string, change: (entry) => object) =>
  redefined(story, ({ [part]: entries }) => ({
    [part]: name in entries ? { ...entries, [name]: change(entries[name]) } : entries,
  }));

const withFiles = (
  story: Story,
  change: (path: string, lines) => readonly string[] | null | undefined,
): Story => ({
  ...story,
  runs: story.runs.map((run) => {
    const files = Object.entries(run.files ?? {}).map(([path, lines]) => [path, change(path, lines)]);
    // A file needs a row.
    return {
      ...run,
      files: Object.fromEntries(files.filter(([, lines]) => lines === null || lines?.length > 1)),
    };
  }),
});

const entriesOf = ({ runs }: Story, part: 'tables' | 'sources') =>
  Object.entries(Object.assign({}, ...runs.map(({ definition }) => definition?.[part])));

/** The halves of some texts, then the quarters, and so on down to each one. */
function* portions(texts: readonly string[]) {
  const all = [...new Set(texts)];
  for (let size = Math.ceil(all.length / 2); size > 0; size = size === 1 ? 0 : Math.ceil(size / 2))
    for (let from = 0; from < all.length; from += size) yield all.slice(from, from + size);
}

/** Each gives smaller stories of one kind. Those that save the most time come first. */
const WAYS: ((story: Story) => Iterable<Story>)[] = [
  function* runs(story) {
    const { runs } = story;
    const states = statesOf(story);
    const replacing = (at: number, count: number, ...others: Run[]) => ({
      ...story,
      runs: runs.toSpliced(at, count, ...others),
    });
    for (let length = 1; length < runs.length; length++) yield replacing(length, runs.length);
    for (let at = 0; at + 1 < runs.length; at++) {
      const files =
        at === 0 ? landed(states[0].bronze, runs[1].files) : { ...runs[at].files, ...runs[at + 1].files };
      yield replacing(at, 2, { ...runs[at], ...runs[at + 1], files });
    }
    for (const [at, run] of runs.entries()) {
      if (run.fault) yield replacing(at, 1, without(run, 'fault'));
      if (run.definition && at > 0) yield replacing(at, 1, without(run, 'definition'));
    }
  },

  function* tablesAndSources(story) {
    for (const [name] of entriesOf(story, 'tables'))
      yield redefined(story, ({ tables }) => ({ tables: withoutTable(tables, name) }));
    for (const [name] of entriesOf(story, 'sources')) {
      const fewer = redefined(story, ({ sources }) => ({ sources: without(sources, name) }));
      yield withFiles(fewer, (path, lines) => (path.includes(`/${name}`) ? undefined : lines));
    }
  },

  function* files(story) {
    for (const some of portions(story.runs.flatMap(({ files = {} }) => Object.keys(files))))
      yield withFiles(story, (path, lines) => (some.includes(path) ? undefined : lines));
  },

  function* options(story) {
    const { thresholds = {} } = story.options ?? {};
    const withThresholds = (left) => ({ ...story, options: { ...story.options, thresholds: left } });
    yield withThresholds({});
    for (const name of Object.keys(thresholds)) yield withThresholds(without(thresholds, name));
    yield redefined(story, () => ({ batchColumn: undefined }));
    for (const part of ['tables', 'sources'] as const)
      for (const [name, entry] of entriesOf(story, part))
        for (const option of Object.keys(entry).filter(
          (each) => !['sql', 'files', 'columns', 'publish'].includes(each),
        ))
          yield withEntry(story, part, name, (each) => without(each, option));
  },

  function* clauses(story) {
    for (const [name, { sql }] of entriesOf(story, 'tables'))
      for (const [clause] of sql.matchAll(/\n(WHERE|HAVING) .*\n/g))
        yield withEntry(story, 'tables', name, (table) => ({ ...table, sql: table.sql.replace(clause, '') }));
  },

  function* rows(story) {
    const files = story.runs.flatMap(({ files = {} }) => Object.values(files));
    for (const some of portions(files.flatMap((lines) => lines?.slice(1) ?? [])))
      yield withFiles(story, (_, lines) => (lines ? lines.filter((line) => !some.includes(line)) : null));
  },
];

/** The smallest story that `fails` of those that are found before the deadline. */
export async function shrink(story: Story, fails: (smaller: Story) => Promise<boolean>, deadline: number) {
  const tried = new Set([JSON.stringify(story)]);
  let smallest = story;
  for (let before: Story; before !== smallest; ) {
    before = smallest;
    for (const way of WAYS) {
      // After a success it goes on from the same place, since what failed before that would most likely fail again.
      for (let at = 0, candidates = [...way(smallest)]; at < candidates.length && Date.now() < deadline; ) {
        const text = JSON.stringify(candidates[at]);
        if (!tried.has(text) && tried.add(text) && (await fails(candidates[at]))) {
          smallest = candidates[at];
          candidates = [...way(smallest)];
        } else at++;
      }
    }
  }
  return smallest;
}
