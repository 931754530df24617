import type { Contents } from '../contents.ts';
import { type Child, el, nodesOf } from './dom.ts';
import { alarm, notice, title } from './layout.ts';
import { credits, sampleLabel } from './provenance.ts';
import { linkTo, pick } from './route.ts';
import { themeButton } from './theme.ts';
import { pipelineView } from './views/pipeline.ts';
import { failureOf, statusView } from './views/status.ts';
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
function viewsOf({ subjects, tables, datasets }: Contents, own: readonly (View | false)[]): View[] {
  return [
    datasets.length > 0 && { id: 'status', name: 'Status', draw: statusView },
    ...own,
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

function staleness(contents: Contents, dataset: string | undefined): Child {
  const error = dataset && failureOf(contents, dataset);
  return (
    error && alarm(`The last run of ${dataset} failed, so these are the rows of an earlier one. ${error}`)
  );
}

/** Draws the page. `ownViews` gives those of a subject that has its own, from what the report holds for it. */
export function start<Own>(ownViews: (own: Own) => (View | false)[]): void {
  const contents: Contents & Own = JSON.parse(document.getElementById('contents')?.textContent ?? '');
  const views = viewsOf(contents, ownViews(contents));
  const tabs = views.map(({ name }) => el('a', {}, name));
  const main = el('main', { tabindex: -1 });
  let shown: unknown;

  function render(): void {
    const view = pick('view', views, ({ id }) => id) ?? views[0];
    const table = view?.id === 'tables' ? chosenTable(contents) : undefined;
    const dataset = table?.dataset ?? view?.dataset;
    for (const [index, tab] of tabs.entries()) {
      const id = views[index]?.id ?? '';
      tab.href = linkTo({ view: id, ...(dataset && id === 'pipeline' && { dataset }) });
      tab.ariaCurrent = views[index] === view ? 'page' : null;
    }
    // A list that was just used is replaced by its like, which must have the keyboard in its turn.
    const focused = main.contains(document.activeElement) ? document.activeElement : null;
    const top = history.state?.top ?? ((table ?? view) === shown ? scrollY : 0);
    main.replaceChildren(
      ...nodesOf([
        sampleLabel(contents, dataset),
        staleness(contents, dataset),
        view ? view.draw(contents) : emptyLake(),
      ]),
    );
    if (focused) (document.getElementById(focused.id) ?? main).focus({ preventScroll: true });
    scrollTo(0, top);
    // Charts take their height once they know their width.
    requestAnimationFrame(() => requestAnimationFrame(() => top > scrollY && scrollTo(0, top)));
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
  // The browser would restore the place before the view is drawn, so each entry of the history keeps its own.
  history.scrollRestoration = 'manual';
  const remember = (): void => history.replaceState({ top: scrollY }, '');
  for (const event of ['click', 'change']) addEventListener(event, remember, { capture: true });
  addEventListener('hashchange', render);
  render();
}
