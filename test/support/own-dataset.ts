import { datasetNamed, projectOf, readProject } from '../../lib/config/project.ts';
import { type Files, scratchFolder } from './files.ts';

/** Loads a module, given as its text or as a definition, the way a deployment gets it: through JSON. */
export async function loadOwn(module: string | object, files: Files = {}, config: object = {}) {
  const folder = scratchFolder({
    'd.ts':
      typeof module === 'string' ? module : `export default ${JSON.stringify({ name: 'd', ...module })}`,
    'pitwall.config.json': JSON.stringify({ modules: ['d.ts'], ...config }),
    ...files,
  });
  const carried = JSON.parse(JSON.stringify((await readProject(folder)).config));
  return datasetNamed(projectOf(carried), carried.definitions[0].name);
}
