import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { statOf } from '../../../packages/compiler/base/files.ts';
import type { Installation } from '../installation.ts';
import type { Release } from '../releases.ts';
import { describeApp } from './app.ts';
import { describeCommands, describeRules } from './commands.ts';
import type { Declarations } from './declarations.ts';
import type { Facts } from './facts.ts';
import { describeCollection, describeExports, describeTargets } from './package.ts';

export interface Records {
  surface: Record<string, Facts>;
  declarations: Declarations;
}

/** What users can rely on, apart from types. It is found by using the package, so any version can be described. */
export async function describeSurface(installation: Installation): Promise<Records['surface']> {
  const surface = {
    exports: describeExports(installation),
    commands: describeCommands(installation),
    rules: describeRules(installation),
    executors: describeCollection(installation, 'executors'),
    generators: describeCollection(installation, 'generators'),
    targets: describeTargets(installation),
    ...(await describeApp(installation)),
  };
  // As in a record, what is undefined is left out.
  return JSON.parse(JSON.stringify(surface)) as Records['surface'];
}

export function recordFile({ version }: Release, name: keyof Records): string {
  return fileURLToPath(new URL(`../records/${version}/${name}.json`, import.meta.url));
}

export function readRecord<Name extends keyof Records>(release: Release, name: Name): Records[Name] {
  const file = recordFile(release, name);
  if (!statOf(file)) throw new Error(`Release ${release.version} has no record yet. Run: npm run record-releases`);
  return JSON.parse(readFileSync(file, 'utf8')) as Records[Name];
}
