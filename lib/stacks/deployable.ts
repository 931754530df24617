import { glueDatabases } from '../aws/databases.ts';
import { groupBy } from '../collections.ts';
import { datasetNamed, type Project } from '../config/project.ts';
import { UsageError } from '../errors.ts';

/** What the CDK makes of an id directly below a stack, so that `race_result` and `race-result` are one. */
export const logicalIdOf = (id: string): string => id.replace(/[^A-Za-z0-9]/g, '');

/** Refuses settings that each make sense alone, but that would fail or do harm in this project. */
export function checkDeployable(project: Project, stage: string): void {
  const {
    existingBronze = {},
    existingDatabases = [],
    weeklyFetch = [],
    destroyData,
  } = project.config.aws ?? {};
  for (const name of weeklyFetch) {
    if (!project.datasets.some((dataset) => dataset.name === name))
      throw new UsageError(`aws.weeklyFetch has ${name}, which builtIn leaves out. Add it there.`);
  }
  for (const name of Object.keys(existingBronze)) {
    datasetNamed(project, name);
    if (weeklyFetch.some((fetched) => fetched === name)) {
      throw new UsageError(
        `aws.weeklyFetch would write to the bronze of ${name}, which aws.existingBronze makes read-only. Take it out of one of them.`,
      );
    }
  }
  if (destroyData && existingDatabases.length > 0) {
    throw new UsageError(
      'With aws.destroyData, a database that is moved to aws.existingDatabases would be deleted. Give only one of the two.',
    );
  }
  // A database's id must never pass to another, so it cannot be made to depend on its neighbours.
  const names = [...glueDatabases(stage, project.datasets).values()];
  const created = names.filter((name) => !existingDatabases.includes(name));
  const alike = [...groupBy(created, logicalIdOf).values()].find((group) => group.length > 1);
  if (alike) {
    throw new UsageError(
      `The databases ${alike.join(' and ')} differ only in underscores, which CloudFormation's ids leave out. Rename the newer dataset.`,
    );
  }
}
