import { join } from 'node:path';
import type { BuildReport } from '../../compiler/job/index.ts';
import { NEEDS_FILE, type RunNeeds } from '../../compiler/generators/index.ts';
import { findMisnamedConfig } from '../../compiler/project/index.ts';
import { findTemplates } from '../../runner/bundle/needs.ts';
import { shown, warning, type Finding } from './finding.ts';

// Files that a build does not read, so that it cannot miss them.

export function checkConfigName(folder: string): Finding[] {
  const found = findMisnamedConfig(folder);
  if (!found) return [];
  return [
    warning(`${shown(join(folder, found.name))} is not read.`, `If it lists plugins, rename it to ${found.rightName}.`),
  ];
}

export function checkTemplates(root: string, { outputs }: BuildReport): Finding[] {
  const needs = outputs.get(NEEDS_FILE);
  if (typeof needs !== 'string') return [];
  const { problems } = findTemplates(root, (JSON.parse(needs) as RunNeeds).templates);
  return problems.map(({ text, fix }) => warning(text, fix));
}
