import type { QueryNode } from '../../define/parse-tree.ts';
import { nodesIn } from '../../define/parse-tree.ts';
import type { Output, Query, Union } from './operator.ts';
import { columnValue } from './operator.ts';
import { translateSelect } from './select.ts';
import type { Translation } from './translation.ts';
import { constructOf, limitsOf, opaque } from './translation.ts';

export function translateQuery(given: Translation, node: QueryNode): Query {
  const translation = withCtes(given, node);
  if (node.type === 'SELECT_NODE') return translateSelect(translation, node);
  if (node.type === 'SET_OPERATION_NODE' && node.left && node.right)
    return translateSetOperation(translation, node, [node.left, node.right]);
  return opaque(translation, node.cte_name ? 'WITH RECURSIVE' : 'this kind of query', node);
}

/** A CTE is translated anew wherever it is read. */
function withCtes(outer: Translation, node: QueryNode): Translation {
  let translation = outer;
  for (const { key, value } of node.cte_map?.map ?? []) {
    const before = translation;
    const cte = (): Query =>
      renamed(translateQuery({ ...before, outer: () => undefined }, value.query.node), value.aliases);
    translation = { ...before, table: (name) => (name === key.toLowerCase() ? cte() : before.table(name)) };
  }
  return translation;
}

function renamed(query: Query, names: readonly string[] = []): Query {
  const outputs = query.outputs?.map((output, at) => ({
    ...output,
    name: names[at]?.toLowerCase() ?? output.name,
  }));
  return { ...query, outputs } as Query;
}

function translateSetOperation(
  translation: Translation,
  node: QueryNode,
  sides: readonly [QueryNode, QueryNode],
): Query {
  const { setop_type: type = '', setop_all: keepsCopies = true, modifiers } = node;
  if (nodesIn(modifiers).some(({ subquery }) => subquery))
    return opaque(translation, 'a subquery after a set operation', node);
  const [left, right] = [translateQuery(translation, sides[0]), translateQuery(translation, sides[1])];
  const pairs =
    left.outputs && right.outputs && paired(left.outputs, right.outputs, type === 'UNION_BY_NAME');
  const union: Union = {
    kind: 'union',
    sides: [left, right],
    outputs: pairs?.map((pair) => ({ ...pair, id: translation.newId() })),
  };

  // In any other set operation, a row's copies in the result depend only on its copies in the two sides.
  const outputs = union.outputs?.map(({ id, name }) => ({
    id: translation.newId(),
    name,
    value: columnValue(id),
  }));
  const word = type.replace('_BY_NAME', '');
  const construct = constructOf(translation, word, sides[0], word.toLowerCase());
  const groupings = [
    ...(word === 'UNION' && keepsCopies
      ? []
      : [{ construct, keys: outputs?.map(({ value }) => value) ?? [] }]),
    ...limitsOf(translation, node),
  ];
  return groupings.length > 0 ? { kind: 'select', input: union, conditions: [], groupings, outputs } : union;
}

type Pair = Omit<NonNullable<Union['outputs']>[number], 'id'>;

function paired(left: readonly Output[], right: readonly Output[], byName: boolean): Pair[] | undefined {
  const pair = ({ id, name }: Output, other: Output | undefined): Pair => ({
    name,
    from: other && [id, other.id],
  });
  if (!byName)
    return left.length === right.length ? left.map((each, at) => pair(each, right[at])) : undefined;
  if ([...left, ...right].some(({ name }) => !name)) return undefined;
  return [
    ...left.map((each) =>
      pair(
        each,
        right.find(({ name }) => name === each.name),
      ),
    ),
    ...right.flatMap(({ name }) => (left.some((each) => each.name === name) ? [] : { name })),
  ];
}
