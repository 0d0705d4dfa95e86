import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { startOf } from '../../compiler/ast/index.ts';
import { DEFAULT_OUTPUT, MANIFEST_FILE, PROJECT_FILE } from '../../compiler/base/index.ts';
import { Reporter } from '../../compiler/diagnostics/index.ts';
import { parseProjectConfig } from '../../compiler/project/index.ts';
import { peekText } from '../../compiler/syntax/index.ts';
import { adapterSource, bundleForNode } from '../../runner/bundle/server.ts';
import { isSetupError } from '../../runner/errors.ts';
import { broken, note, ok, warning, type Finding } from './finding.ts';

interface Access {
  findings: Finding[];
  usesTokens: boolean;
}

/** Bundles it in memory, and does not run it. */
async function checkAdapter(root: string): Promise<Access> {
  try {
    const entry = `${adapterSource(root)}\nexport { adapter };`;
    const { code } = await bundleForNode(root, entry, { mode: 'development', toProject: '.' });
    const usesTokens = code.includes('/runtime/index.js') && /\b(generateToken|verifyToken)\b/.test(code);
    return { findings: [ok('The adapter can be bundled')], usesTokens };
  } catch (error) {
    if (!isSetupError(error)) throw error;
    // The lines of source are left out, since one may hold a secret.
    const text = error.message
      .replace(/^ {2}\| .*/gm, '')
      .replace(/\s+/g, ' ')
      .trim();
    const awaitsBuild = text.includes(`${DEFAULT_OUTPUT}/`) && !existsSync(join(root, DEFAULT_OUTPUT, MANIFEST_FILE));
    const finding = awaitsBuild
      ? note('The adapter imports generated code, so it was not checked.', 'Build the app, and run this again.')
      : broken(text, `Mend the file that 'adapter' names in ${PROJECT_FILE}.`);
    return { findings: [finding], usesTokens: false };
  }
}

export async function checkAccess(root: string): Promise<Access> {
  const text = peekText(join(root, PROJECT_FILE)) ?? '';
  // The build reports what is wrong with the file.
  const config = parseProjectConfig(text, PROJECT_FILE, new Reporter(startOf(PROJECT_FILE)));
  const { findings, usesTokens }: Access = config?.auth?.adapter
    ? await checkAdapter(root)
    : { findings: [], usesTokens: false };
  if (config && !config.auth && !config.public)
    findings.push(
      note(
        'In production it would refuse to start, because anyone could change its data.',
        `Add [auth] to ${PROJECT_FILE}, or public = true under [app].`,
      ),
    );
  if (config?.auth?.requireAuth && !config.auth.adapter)
    findings.push(
      broken('requireAuth without an adapter refuses everyone.', `Set 'adapter' under [auth] in ${PROJECT_FILE}.`),
    );
  if (/^\s*jwtSecret\s*=/m.test(text))
    findings.push(warning(`'jwtSecret' in ${PROJECT_FILE} is not read.`, 'Move its value to LOCUS_JWT_SECRET.'));
  return { findings, usesTokens };
}
