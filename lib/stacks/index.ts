// What the package exports as `pitwall/cdk`.

export type { Project } from '../config/project.ts';
export { type CatalogProps, CatalogStack } from './catalog-stack.ts';
export { type MonitoringProps, MonitoringStack } from './monitoring-stack.ts';
export { type PipelineProps, PipelineStack } from './pipeline-stack.ts';
export { Pitwall } from './pitwall.ts';
export type { PitwallProps } from './pitwall-stack.ts';
export { readProject } from './read-project.ts';
export { StorageStack } from './storage-stack.ts';
