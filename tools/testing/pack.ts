import manifest from '../../package.json' with { type: 'json' };
import { REPOSITORY } from '../process.ts';
import { QUIET_INSTALLS } from './installed-workspace.ts';
import { Sandbox } from './sandbox.ts';

/** Packs the package with the `dist` that is there, and gives the tarball's path. */
export function packRepository(): string {
  const packed = new Sandbox();
  packed.must('npm', ['pack', '--ignore-scripts', REPOSITORY], QUIET_INSTALLS);
  return packed.path(`locus-nx-${manifest.version}.tgz`);
}
