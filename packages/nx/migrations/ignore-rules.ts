import { formatFiles, type Tree } from '@nx/devkit';
import { init } from '../generators/init.ts';

/** Does what `init` does, except to nx.json: a workspace that uses only the executors has left the plugin out on purpose. */
export async function ignoreOutputs(tree: Tree): Promise<void> {
  const settings = tree.read('nx.json');
  if (settings === null) return;
  tree.write('nx.json', '{}\n');
  init(tree);
  tree.write('nx.json', settings);
  await formatFiles(tree);
}
