import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import manifest from '../../package.json' with { type: 'json' };

const { peerDependencies, peerDependenciesMeta } = manifest;

/** What only a running app needs. A workspace that just builds can do without them. */
export const APP_PACKAGES: Record<string, string> = Object.fromEntries(
  Object.entries(peerDependencies).filter(([name]) => name in peerDependenciesMeta),
);

/** An app runs on the runtime of the compiler that built it, wherever the project is. */
export const RUNTIME_FOLDER = join(dirname(fileURLToPath(import.meta.url)), 'runtime');
