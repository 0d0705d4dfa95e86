import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isRecord, isWithin, relativePath } from '../../compiler/base/index.ts';
import { ancestors, findPackage } from '../../compiler/project/index.ts';
import { ESLINT_CONFIG_EXTENSIONS } from '../../scaffold/eslint-config.ts';
import { ConstraintError, type Boundaries } from './constraints.ts';

export const RULE = '@nx/enforce-module-boundaries';

/** The part of ESLint's Node API that is used here. */
interface EslintModule {
  ESLint: new (options: { cwd: string }) => {
    calculateConfigForFile(path: string): Promise<{ rules?: Record<string, unknown> } | undefined>;
  };
}

export interface ConfiguredBoundaries extends Boundaries {
  /** Where the user finds them. */
  origin: string;
  isWarning?: boolean;
}

/**
 * What the team's ESLint rule asks of a script in the place of a `.locus` file. ESLint works that out itself, so
 * shared, nested and computed configurations hold as they do for `lint`.
 */
export async function readEslintRule(
  file: string,
  projectRoot: string,
  workspaceRoot: string,
): Promise<ConfiguredBoundaries | undefined> {
  const config = ancestors(projectRoot)
    .filter((folder) => isWithin(workspaceRoot, folder))
    .flatMap((folder) => ESLINT_CONFIG_EXTENSIONS.map((extension) => join(folder, `eslint.config.${extension}`)))
    .find((path) => existsSync(path));
  if (config === undefined) return undefined;
  const origin = relativePath(workspaceRoot, config);
  if (findPackage('eslint', projectRoot) === undefined)
    throw new ConstraintError(`Reading the constraints in ${origin} takes the package 'eslint'. Install it.`);
  try {
    const { ESLint } = createRequire(join(projectRoot, file))('eslint') as EslintModule;
    const eslint = new ESLint({ cwd: projectRoot });
    for (const extension of ['ts', 'js']) {
      const setting = (await eslint.calculateConfigForFile(`${file}.${extension}`))?.rules?.[RULE];
      const [severity, options]: unknown[] = [setting].flat();
      if (severity === 0) return undefined;
      // ESLint has checked the options against the rule's schema.
      if (isRecord(options)) return { ...(options as Boundaries), origin, isWarning: severity === 1 };
    }
    return undefined;
  } catch (error) {
    const cause = error instanceof Error ? error.message.trim() : String(error);
    throw new ConstraintError(`ESLint cannot load ${origin}. Mend it, and run this again: ${cause}`);
  }
}
