import { counted } from '../../compiler/job/index.ts';
import type { Examination } from './examine.ts';
import type { Finding } from './finding.ts';

const INDENT = ' '.repeat('  warning  '.length);

function section(title: string, findings: Finding[]): string {
  const lines = findings.map(({ level, text, fix }) => {
    const body = [text, ...(fix === undefined ? [] : [fix])].join('\n').replaceAll('\n', `\n${INDENT}`);
    return `${`  ${level}`.padEnd(INDENT.length)}${body}\n`;
  });
  return lines.length > 0 ? `${title}\n${lines.join('')}\n` : '';
}

export function describeExamination({ ok, setup, projects }: Examination): string {
  // With several projects, what is well would bury what is not.
  const isShown = ({ level }: Finding): boolean => projects.length === 1 || level === 'error' || level === 'warning';
  const all = [setup, ...projects.map(({ findings }) => findings)].flat();
  const count = (wanted: Finding['level']): string =>
    counted(all.filter(({ level }) => level === wanted).length, wanted);
  return [
    section('Set-up', setup),
    ...projects.map(({ folder, findings }) =>
      section(folder === '.' ? 'This project' : folder, findings.filter(isShown)),
    ),
    `Examined ${counted(projects.length, 'project')}: ${ok ? 'nothing is broken' : count('error')}, ${count('warning')}.\n`,
  ].join('');
}
