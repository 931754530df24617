import type { Contents, TableEntry } from '../contents.ts';
import { type Child, el, nodesOf } from './dom.ts';
import { notice, title } from './layout.ts';
import { credits, sampleLabel } from './provenance.ts';
import { linkTo, pick } from './route.ts';
import { themeButton } from './theme.ts';
import { historyView } from './views/history.ts';
import { pipelineView } from './views/pipeline.ts';
import { raceView } from './views/race.ts';
import { seasonView } from './views/season.ts';
import { subjectView } from './views/subject.ts';
import { chosenTable, tablesView } from './views/tables.ts';
import { heading } from './words.ts';

interface View {
  readonly id: string;
  readonly name: string;
  /** The dataset that it shows, if it is one alone. */
  readonly dataset?: string;
  readonly draw: (contents: Contents) => Child;
}

/** Only those for which the lake has something. */
function viewsOf({ seasons, races, history, subjects, tables, datasets }: Contents): View[] {
  return [
    seasons.length > 0 && { id: 'season', name: 'Season', dataset: 'openf1', draw: seasonView },
    races.length > 0 && { id: 'race', name: 'Race', dataset: 'openf1', draw: raceView },
    history.champions.length > 0 && { id: 'history', name: 'History', dataset: 'ergast', draw: historyView },
    ...subjects.map((subject) => ({
      id: `dataset-${subject.dataset}`,
      name: heading(subject.dataset),
      dataset: subject.dataset,
      draw: () => subjectView(subject),
    })),
    tables.length > 0 && { id: 'tables', name: 'Tables', draw: tablesView },
    datasets.length > 0 && { id: 'pipeline', name: 'Pipeline', draw: pipelineView },
  ].filter((view) => view !== false);
}

const emptyLake = (): Child => [
  title('Nothing here yet', 'This lake has no data.'),
  notice('Add some with ', el('code', {}, 'pitwall ingest DATASET PATH'), ', then write the report again.'),
];

const contents: Contents = JSON.parse(document.getElementById('contents')?.textContent ?? '');
const views = viewsOf(contents);
const tabs = views.map(({ name }) => el('a', {}, name));
const main = el('main', { tabindex: -1 });
let shown: View | TableEntry | undefined;

function render(): void {
  const view = pick('view', views, ({ id }) => id) ?? views[0];
  for (const [index, tab] of tabs.entries()) {
    tab.href = linkTo({ view: views[index]?.id ?? '' });
    tab.ariaCurrent = views[index] === view ? 'page' : null;
  }
  // A list that was just used is replaced by its like, which must have the keyboard in its turn.
  const focused = main.contains(document.activeElement) ? document.activeElement : null;
  const table = view?.id === 'tables' ? chosenTable(contents) : undefined;
  main.replaceChildren(
    ...nodesOf([
      sampleLabel(contents, table?.dataset ?? view?.dataset),
      view ? view.draw(contents) : emptyLake(),
    ]),
  );
  if (focused) (document.getElementById(focused.id) ?? main).focus({ preventScroll: true });
  if ((table ?? view) !== shown) scrollTo(0, 0);
  shown = table ?? view;
  document.title = `${main.querySelector('h1')?.textContent} · Pitwall`;
}

document.body.prepend(
  el(
    'header',
    {},
    el('span', { class: 'brand' }, 'Pitwall'),
    el('nav', { 'aria-label': 'Views' }, tabs),
    themeButton(),
  ),
  main,
  credits(contents),
);
addEventListener('hashchange', render);
render();
