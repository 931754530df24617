import { teamColour } from '../../../report/page/colours.ts';
import { el } from '../../../report/page/dom.ts';
import type { Entrant, Season } from '../../openf1/report/contents.ts';

/** Teammates share a colour, so each has a pattern of their own. */
const PATTERNS = [
  { dashes: undefined, border: 'solid' },
  { dashes: '6 4', border: 'dashed' },
  { dashes: '1 4', border: 'dotted' },
  { dashes: '10 4 1 4', border: 'double' },
] as const;

export interface Livery {
  readonly colour: string;
  readonly dashes?: string;
  readonly border: string;
}

export function colourOf(season: Season | undefined, team: string | null): string {
  const colours = season?.colours ?? [];
  const place = colours.findIndex((each) => each.team === team);
  return teamColour(colours[place]?.colour, place);
}

/** The first of a team in the field has the solid line. */
export function liveryOf(season: Season | undefined, field: readonly Entrant[], entrant: Entrant): Livery {
  const seat = field.filter(({ team }) => team === entrant.team).indexOf(entrant);
  return { colour: colourOf(season, entrant.team), ...(PATTERNS[seat % PATTERNS.length] ?? PATTERNS[0]) };
}

/** A name after a stroke of its line, which makes a table the legend of the charts near it. */
export function named(name: string, { colour, border }: Livery): HTMLElement {
  const stroke = el('span', { class: 'stroke', 'aria-hidden': true });
  stroke.style.borderTop = `3px ${border} ${colour}`;
  return el('span', {}, stroke, name);
}
