import { expect, it } from 'vitest';
import { DATASETS } from '../../lib/datasets/index.ts';
import { definitionSchema } from '../../lib/define/schema.ts';

it.each(DATASETS.map(({ name }) => name))(
  "%s is a definition that a user's module could give",
  async (name) => {
    const module = await import(`../../lib/datasets/${name}/dataset.ts`);

    expect(definitionSchema.safeParse(module.default).error).toBeUndefined();
  },
);
