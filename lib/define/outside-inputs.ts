import { tmpdir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { UsageError } from '../errors.ts';
import { currentSchema } from '../iceberg/metadata.ts';
import { columnsOf } from '../iceberg/outside/columns.ts';
import { withOutside } from '../iceberg/outside/open.ts';
import type { Draft } from './complete.ts';
import type { InputDefinition } from './definition.ts';
import { isWorkingTable } from './faults.ts';
import type { TableInput } from './inputs.ts';

/** A definition's `inputs`. Each that declares no columns is looked up. */
export function outsideInputsOf({ definition, module }: Draft): Promise<TableInput[]> {
  const inputs = Object.entries(definition.inputs ?? {}).map(
    async ([name, { columns, ...given }]): Promise<TableInput> => {
      if (isWorkingTable(name) || Object.hasOwn(definition.tables ?? {}, name))
        throw new UsageError(`The name of the input ${name} is taken. Choose another.`);
      const isLocal = given.iceberg !== undefined && !/^\w{2,}:\//.test(given.iceberg);
      const outside = isLocal
        ? { ...given, iceberg: resolve(dirname(module.path), String(given.iceberg)) }
        : given;
      const declaration = {
        name,
        database: { name: `${definition.name}_inputs`, layer: 'silver' },
        grain: '',
        key: [],
        partitionBy: [],
      } as const;
      if (!columns) return { ...declaration, ...(await lookUp(outside)) };
      const typed = Object.entries(columns).map(([column, type]) => [column, { type, doc: '' }]);
      return { ...declaration, outside, columns: Object.fromEntries(typed) };
    },
  );
  return Promise.all(inputs);
}

function lookUp(outside: InputDefinition): Promise<Pick<TableInput, 'outside' | 'columns'>> {
  return withOutside(outside, tmpdir(), ({ metadata }) => {
    const { location, properties = {} } = metadata;
    const folders = [
      location,
      properties['write.data.path'] ?? [],
      properties['write.metadata.path'] ?? [],
    ].flat();
    return { outside: { locations: folders, ...outside }, columns: columnsOf(currentSchema(metadata)) };
  });
}
