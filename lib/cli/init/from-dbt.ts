import { groupBy } from '../../collections.ts';
import { readProject } from '../../config/project.ts';
import { readDbtProject } from '../../init/dbt/artifacts.ts';
import { convert } from '../../init/dbt/convert.ts';
import { loadableFiles } from '../../init/dbt/write.ts';
import { refuseUnlessNew, scaffold } from '../../init/scaffold.ts';
import { counted } from '../../wording.ts';
import { print, showProgress } from '../terminal.ts';

export async function initFromDbt(name: string, folder: string): Promise<void> {
  refuseUnlessNew(name, await readProject());
  showProgress('Converting');
  const conversion = await convert(readDbtProject(folder));
  const files = await loadableFiles(name, conversion);
  scaffold(name, files);

  const { sources, notes } = conversion;
  const count = (pattern: RegExp, noun: string): string =>
    counted([...files.keys()].filter((path) => pattern.test(path)).length, noun);
  const lines = Array.from(
    groupBy(notes, ([, text]) => text),
    ([text, alike]) => `  ${alike.map(([subject]) => subject).join(', ')}: ${text}`,
  );
  print(
    [
      `Wrote ${name}/, with ${count(/^models\/(silver|gold)/, 'table')}, ${count(/^models\/steps/, 'step')}, ${count(/^models\/seeds/, 'seed')} and ${counted(sources.size, 'source')}.`,
      ...(lines.length > 0 ? ['', 'Not carried over as it was:', ...lines] : []),
      ...([...files.keys()].some((path) => path.startsWith('left-out/'))
        ? [`The SQL that was left out is in ${name}/left-out/.`]
        : []),
      '',
      sources.size > 0
        ? `Next: export ${[...sources.keys()].join(', ')} to files or folders of those names, then: pitwall ingest ${name} PATH`
        : `Next: pitwall run ${name}`,
    ].join('\n'),
  );
}
