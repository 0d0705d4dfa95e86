import { join } from 'node:path';
import { findPackage, readJsonObject } from '../../compiler/project/index.ts';

const numbersIn = (text: string): number[] => (/\d+(\.\d+){0,2}/.exec(text)?.[0] ?? '0').split('.').map(Number);

/** For the three forms of range that our package.json has: `>=1.2`, `^1.2` and `~0.2`. */
function fitsOne(version: string, range: string): boolean {
  const [have, least] = [numbersIn(version), numbersIn(range)];
  const fixedParts = range.startsWith('>=') ? 0 : range.startsWith('^') ? 1 : 2;
  const differing = least.findIndex((part, index) => have[index] !== part);
  return differing < 0 || (differing >= fixedParts && (have[differing] ?? 0) > (least[differing] ?? 0));
}

export function fits(version: string, range: string): boolean {
  return range.split('||').some((alternative) => fitsOne(version, alternative.trim()));
}

export function installedVersion(name: string, from: string): string | undefined {
  const folder = findPackage(name, from);
  const version = folder && readJsonObject(join(folder, 'package.json'))?.['version'];
  return typeof version === 'string' ? version : undefined;
}
