import type { TableRef } from '../../define/parse-tree.ts';
import { aliasOf, nodesIn } from '../../define/parse-tree.ts';
import type { Join, Operator, Query } from './operator.ts';
import { conjunctsOf, scalarOf } from './scalar.ts';
import type { Scope } from './scope.ts';
import { joined, resolverOf, scopeOf, sharedNames, usingConditions, withoutValues } from './scope.ts';
import type { Translation } from './translation.ts';
import { constructOf, opaque } from './translation.ts';

export interface From {
  readonly operator: Operator;
  readonly scope: Scope;
}

const JOIN_TYPES: Readonly<Record<string, Join['type']>> = {
  INNER: 'inner',
  LEFT: 'left',
  RIGHT: 'right',
  FULL: 'full',
  SEMI: 'lookup',
  ANTI: 'lookup',
};

/** A subquery after FROM may name columns of the tables beside it, which are then taken to be unknown. */
export function translateFrom(translation: Translation, table: TableRef = {}): From {
  if (table.left && table.right && !table.sample) return translateJoin(translation, table);
  const operator = translateTable({ ...translation, outer: () => undefined }, table);
  const alias = aliasOf(table);
  if (table.type === 'EMPTY') return { operator, scope: { tables: [], columns: [] } };
  // A PIVOT or a table function without an alias goes by names that are not known here.
  return { operator, scope: scopeOf(alias, operator.outputs, table.column_name_alias) };
}

function translateTable(translation: Translation, table: TableRef): Query {
  if (table.sample) return opaque(translation, 'a sample', table);
  if (table.subquery) return translation.subquery(translation, table.subquery.node);
  const named =
    table.type === 'BASE_TABLE' &&
    !table.schema_name &&
    translation.table(table.table_name?.toLowerCase() ?? '');
  return named || opaque(translation, table.type === 'PIVOT' ? 'PIVOT' : 'this kind of table', table);
}

function translateJoin(translation: Translation, join: TableRef): From {
  const { join_type: written = '', ref_type: kind = '', condition } = join;
  const [left, right] = [translateFrom(translation, join.left), translateFrom(translation, join.right)];
  const using =
    kind === 'NATURAL'
      ? sharedNames(left.scope, right.scope)
      : (join.using_columns ?? []).map((name) => name.toLowerCase());
  const isAsof = kind === 'ASOF';
  const type = isAsof && ['INNER', 'LEFT'].includes(written) ? 'lookup' : JOIN_TYPES[written];
  const what = [isAsof && 'ASOF', written !== 'INNER' && written, 'JOIN'].filter(Boolean).join(' ');
  const isKnown = ['REGULAR', 'CROSS', 'NATURAL'].includes(kind) || (isAsof && type === 'lookup');
  if (!type || !isKnown || nodesIn<TableRef>(condition).some(({ table_name: name }) => name)) {
    const operator = opaque(
      translation,
      isKnown ? 'a subquery in the condition of a join' : `${kind} JOIN`,
      join,
    );
    return { operator, scope: { tables: [] } };
  }

  const resolve = resolverOf(joined(left.scope, right.scope, [], written), translation.outer);
  const conditions = [
    ...conjunctsOf(condition).flatMap((each) => scalarOf(each, resolve, translation.functions) ?? []),
    // The last column of an ASOF join's USING is an inequality.
    ...usingConditions(left.scope, right.scope, isAsof ? using.slice(0, -1) : using),
  ];
  const construct = constructOf(translation, what, join.right);
  const showsRight = !['SEMI', 'ANTI'].includes(written);
  return {
    operator: { kind: 'join', type, construct, left: left.operator, right: right.operator, conditions },
    scope: showsRight
      ? joined(left.scope, isAsof ? withoutValues(right.scope) : right.scope, using, written)
      : left.scope,
  };
}
