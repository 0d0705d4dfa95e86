import type { TargetConfiguration } from '@nx/devkit';

/**
 * It is never cached: tags can come from any Nx plugin, and an ESLint configuration can load any file, so no key would
 * cover them. The input only lets `nx affected` see a change to the constraints.
 */
export function boundariesTarget(): TargetConfiguration {
  return {
    cache: false,
    inputs: ['{workspaceRoot}/eslint.{config,base.config}.{js,mjs,cjs,ts,mts,cts}'],
  };
}
