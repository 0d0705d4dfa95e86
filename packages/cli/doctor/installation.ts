import manifest from '../../../package.json' with { type: 'json' };
import { OWN_PACKAGE, describeCause, library, realPath } from '../../compiler/base/index.ts';
import { findPackage } from '../../compiler/project/index.ts';
import { parse } from '../../compiler/syntax/index.ts';
import { OWN_FOLDER, installCommand, missingAppPackages, reinstallCommand } from '../../runner/installed.ts';
import { packageManagerAt } from '../../runner/package-manager.ts';
import { APP_PACKAGES, RUNTIME_FOLDER } from '../../runner/packages.ts';
import { broken, firstLine, ok, orElse, warning, type Finding } from './finding.ts';
import { fits, installedVersion } from './versions.ts';

function checkNode(): Finding {
  const [{ node }, range] = [process.versions, manifest.engines.node];
  return fits(node, range)
    ? ok(`Node ${node}`)
    : broken(`Node is ${node}, and ${OWN_PACKAGE} needs ${range}.`, 'Install the latest LTS release of Node.');
}

function checkDependencies(): Finding[] {
  const missing = Object.keys(manifest.dependencies).filter((name) => !findPackage(name, OWN_FOLDER));
  return missing.length > 0 ? [broken(`${OWN_PACKAGE} lacks ${missing.join(', ')}.`, reinstallCommand())] : [];
}

function checkParser(): Finding {
  try {
    parse('page Home { }');
    return ok("The parser's wasm engine runs");
  } catch (error) {
    return broken(
      `The parser's wasm engine does not run: ${firstLine(describeCause(error))}`,
      'WebAssembly' in globalThis
        ? reinstallCommand()
        : 'Run Node with WebAssembly: take --jitless out of NODE_OPTIONS.',
    );
  }
}

async function checkEsbuild(): Promise<Finding> {
  try {
    const esbuild = library('esbuild');
    await esbuild.transform('');
    return ok(`esbuild ${esbuild.version} runs`);
  } catch (error) {
    return broken(
      `esbuild does not run: ${firstLine(describeCause(error))}`,
      process.env['ESBUILD_BINARY_PATH']
        ? 'Unset ESBUILD_BINARY_PATH.'
        : `Its binary is an optional package for each system, so do not omit or copy those. ${reinstallCommand()}`,
    );
  }
}

/** What every build stands on. */
export async function checkTools(): Promise<Finding[]> {
  return [checkNode(), ...checkDependencies(), checkParser(), await checkEsbuild()];
}

export function checkOwnCopy(folder: string): Finding[] {
  const local = findPackage(OWN_PACKAGE, folder);
  if (local === undefined || realPath(local) === realPath(OWN_FOLDER))
    return [ok(`${OWN_PACKAGE} ${manifest.version}`)];
  return [
    warning(
      `This command is from ${OWN_FOLDER}, but the workspace has its own ${OWN_PACKAGE}.`,
      `Use that one: ${packageManagerAt(folder).run} locus doctor`,
    ),
  ];
}

export function checkAppPackages(): Finding[] {
  const versionOf = (name: string): string | undefined => installedVersion(name, RUNTIME_FOLDER);
  const missing = missingAppPackages();
  const findings = Object.entries(APP_PACKAGES).flatMap(([name, range]) => {
    const version = versionOf(name);
    return version === undefined || fits(version, range)
      ? []
      : broken(`${name} is ${version}, and an app needs ${range}.`, installCommand([[name, range]]));
  });
  if (missing.length > 0) {
    const names = missing.map(([name]) => name).join(', ');
    findings.push(broken(`An app builds, but cannot be served or bundled without ${names}.`, installCommand(missing)));
  }
  const [react = '', reactDom] = [versionOf('react'), versionOf('react-dom')];
  if (findings.length === 0 && react !== reactDom)
    findings.push(
      broken(
        `react is ${react} and react-dom ${reactDom}, but they must be alike.`,
        installCommand([['react-dom', react]]),
      ),
    );
  return orElse(findings, 'The packages that run an app are installed');
}
