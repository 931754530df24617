import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel, type Point } from '@dagrejs/dagre';
import { groupBy } from '../../../collections.ts';
import type { DatasetInUse, LineageNode } from '../../contents.ts';

export const LAYERS = ['bronze', 'silver', 'gold'];

export const BOX_HEIGHT = 32;
const [LEAST_GAP, WIDEST_GAP] = [40, 240];

export interface Box {
  readonly node: LineageNode;
  readonly x1: number;
  readonly x2: number;
  /** Its middle. */
  readonly y: number;
}

export interface Wire {
  readonly from: LineageNode;
  readonly to: LineageNode;
  readonly points: readonly Point[];
}

export interface Layering {
  readonly width: number;
  readonly height: number;
  /** From left to right, then from top to bottom. */
  readonly boxes: readonly Box[];
  readonly wires: readonly Wire[];
}

export const inputsOf = ({ nodes, edges }: DatasetInUse, node: LineageNode): LineageNode[] => {
  const names = new Set(edges.flatMap(({ from, to }) => (to === node.name ? [from] : [])));
  return nodes.filter(({ name }) => names.has(name));
};

export type Ancestry = ReadonlyMap<LineageNode, ReadonlySet<LineageNode>>;

/** For each node, itself and all that it is made from. */
export function ancestryOf(graph: DatasetInUse): Ancestry {
  const inputs = new Map(graph.nodes.map((node) => [node, inputsOf(graph, node)]));
  return new Map(
    graph.nodes.map((node) => {
      const found = new Set([node]);
      for (const each of found) for (const input of inputs.get(each) ?? []) found.add(input);
      return [node, found];
    }),
  );
}

/** Puts each node to the right of its inputs, and spreads the columns out if there is room. */
export function layered(graph: DatasetInUse, widthOf: (node: LineageNode) => number, room: number): Layering {
  const tight = withGap(graph, widthOf, LEAST_GAP);
  const gaps = new Set(tight.boxes.map(({ x1 }) => x1)).size - 1;
  if (tight.width >= room || gaps === 0) return tight;
  return withGap(graph, widthOf, Math.min(WIDEST_GAP, Math.floor(LEAST_GAP + (room - tight.width) / gaps)));
}

function withGap(graph: DatasetInUse, widthOf: (node: LineageNode) => number, gap: number): Layering {
  const ancestry = ancestryOf(graph);
  // An input that also reaches the node through another is left out. Drawing them all hides the shape.
  const links = graph.nodes.flatMap((to) => {
    const inputs = inputsOf(graph, to);
    const isNearest = (input: LineageNode): boolean =>
      !inputs.some((other) => other !== input && ancestry.get(other)?.has(input));
    return inputs.filter(isNearest).map((from) => ({ from, to }));
  });
  const drawing = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  drawing.setGraph({ rankdir: 'LR', ranksep: gap, nodesep: 12, edgesep: 8, marginx: 1, marginy: 1 });
  for (const node of graph.nodes) drawing.setNode(node.name, { width: widthOf(node), height: BOX_HEIGHT });
  for (const { from, to } of links) drawing.setEdge(from.name, to.name, {});
  layout(drawing);

  // Boxes are as wide as the widest of their column, so that their edges line up.
  const columns = groupBy(graph.nodes, ({ name }) => drawing.node(name).x);
  function boxOf(node: LineageNode): Box {
    const { x = 0, y = 0 } = drawing.node(node.name);
    const half = Math.max(...(columns.get(x) ?? []).map(widthOf)) / 2;
    return { node, x1: x - half, x2: x + half, y };
  }
  const boxes = graph.nodes.map(boxOf).sort((a, b) => a.x1 - b.x1 || a.y - b.y);
  const wires = links.map(({ from, to }): Wire => {
    const [start, end] = [boxOf(from), boxOf(to)];
    // A wire runs level through each column that it passes.
    const bends: readonly Point[] = drawing.edge(from.name, to.name).points ?? [];
    const passed = bends.slice(1, -1).flatMap(({ x, y }) => {
      const column = boxes.find(({ x1, x2 }) => x1 < x && x < x2);
      return column ? [column.x1, column.x2].map((edge) => ({ x: edge, y })) : [];
    });
    return { from, to, points: [{ x: start.x2, y: start.y }, ...passed, { x: end.x1, y: end.y }] };
  });
  const { width = 0, height = 0 } = drawing.graph();
  return { width, height, boxes, wires };
}
