import { relativePath } from '../../compiler/base/index.ts';

/** Only an `error` is something broken. A `note` is about production, or about what is running now. */
export interface Finding {
  level: 'ok' | 'note' | 'warning' | 'error';
  text: string;
  fix?: string;
}

export const ok = (text: string): Finding => ({ level: 'ok', text });
export const note = (text: string, fix: string): Finding => ({ level: 'note', text, fix });
export const warning = (text: string, fix: string): Finding => ({ level: 'warning', text, fix });
export const broken = (text: string, fix: string): Finding => ({ level: 'error', text, fix });

/** Says what was checked when nothing was found. */
export function orElse(findings: Finding[], allIsWell: string): Finding[] {
  return findings.length > 0 ? findings : [ok(allIsWell)];
}

export function shown(path: string): string {
  return relativePath(process.cwd(), path) || '.';
}

export function firstLine(text: string): string {
  return text.trim().replace(/\n[^]*/, '');
}
