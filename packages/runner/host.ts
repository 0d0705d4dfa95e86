import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { importModule } from '../compiler/base/index.ts';
import type * as Host from '../runtime/host/index.ts';
import { requireAppPackages } from './installed.ts';
import { RUNTIME_FOLDER } from './packages.ts';

export function loadHost(): Promise<typeof Host> {
  requireAppPackages();
  return importModule(pathToFileURL(join(RUNTIME_FOLDER, 'host/index.js')).href) as Promise<typeof Host>;
}
