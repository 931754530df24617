import { line, type Markish, rect, text } from '@observablehq/plot';
import type { DatasetInUse, LineageNode } from '../../contents.ts';
import { counted, heading, withoutDatabase } from '../words.ts';
import { chart } from './chart.ts';
import { inGroup } from './explore.ts';
import { ancestryOf, BOX_HEIGHT, type Box, inputsOf, layered, type Wire } from './layering.ts';

const LONGEST_LINE = 22;
/** Leaves room for a tooltip. */
const LEAST_HEIGHT = 130;

/** Sources and tables from left to right. One that is looked at lights all that it is made from and feeds. */
export function lineageChart(graph: DatasetInUse): HTMLElement {
  const ancestry = ancestryOf(graph);
  const feeds = (from: LineageNode, to: LineageNode): boolean => ancestry.get(to)?.has(from) ?? false;

  const element = chart(`The lineage of ${graph.name}`, (room) => {
    const { width, height, boxes, wires } = layered(graph, widthOf, room);
    const related = (node: LineageNode): number[] =>
      [
        ...boxes.map((box) => feeds(box.node, node) || feeds(node, box.node)),
        ...wires.map(({ from, to }) => feeds(to, node) || feeds(node, from)),
      ].flatMap((lit, group) => (lit ? [group] : []));
    const spare = Math.max(0, LEAST_HEIGHT - height) / 2;
    return {
      plot: {
        width: Math.max(room, width),
        height: height + 2 * spare,
        margin: 0,
        x: { type: 'identity', axis: null },
        y: { domain: [height + spare, -spare], axis: null },
        marks: [wires.map((wire, index) => wireMark(wire, boxes.length + index)), boxes.map(boxMarks)],
      },
      spots: boxes.map(({ node, x1, x2, y }) => [
        { from: x1, x: x2, y, lights: related(node), says: () => describe(graph, node) },
      ]),
    };
  });
  element.classList.add('scrolling');
  return element;
}

const widthOf = (node: LineageNode): number =>
  18 + 6 * Math.max(...linesOf(node).map(({ length }) => length));

const shortName = ({ name }: LineageNode): string => withoutDatabase(name);

/** A long name is broken after the last underscore that fits. */
function linesOf(node: LineageNode): string[] {
  const name = shortName(node);
  const at = name.length > LONGEST_LINE ? name.lastIndexOf('_', LONGEST_LINE - 1) + 1 : 0;
  return at > 0 ? [name.slice(0, at), name.slice(at)] : [name];
}

function wireMark({ points }: Wire, group: number): Markish {
  return line(points, {
    x: 'x',
    y: 'y',
    curve: 'bump-x',
    stroke: 'var(--wire)',
    strokeWidth: 1.2,
    ...inGroup(group),
  });
}

function boxMarks({ node, x1, x2, y }: Box, group: number): Markish {
  const look =
    node.rows > 0 ? { fill: `var(--${node.layer})` } : { fill: 'var(--card)', strokeDasharray: '3 3' };
  const edges = { x1, x2, y1: y - BOX_HEIGHT / 2, y2: y + BOX_HEIGHT / 2 };
  return [
    rect([node], { ...edges, ...look, rx: 6, stroke: 'var(--wire)', ...inGroup(group) }),
    text([linesOf(node).join('\n')], {
      x: x1 + 8,
      y,
      textAnchor: 'start',
      fill: 'var(--ink)',
      fontSize: 11,
      lineHeight: 1.1,
      ...inGroup(group),
    }),
  ];
}

function describe(graph: DatasetInUse, node: LineageNode): (string | false)[] {
  const inputs = inputsOf(graph, node).map(shortName);
  return [
    node.name,
    `${heading(node.layer)}, ${counted(node.rows, 'row')}`,
    inputs.length > 0 && `Reads ${inputs.join(', ')}`,
  ];
}
