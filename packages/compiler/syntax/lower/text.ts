import { library } from '../../base/index.ts';

/** Loads the entity table only for a project that has an entity in it. */
export function decodeEntities(text: string): string {
  if (!/&#?\w+;/.test(text)) return text;
  const entities = library('entities/decode');
  return entities.decodeHTMLStrict(text);
}

/** A line break and the indentation around it read as one space. Spaces inside a line stay. */
export function joinLines(text: string): string {
  if (!text.includes('\n')) return text;
  const lines = text.split('\n');
  return lines
    .map((line, index) => {
      let [start, end] = [0, line.length];
      if (index > 0) while (line[start] === ' ' || line[start] === '\t') start++;
      if (index < lines.length - 1) while (end > start && (line[end - 1] === ' ' || line[end - 1] === '\t')) end--;
      return line.slice(start, end);
    })
    .filter((line, index) => line !== '' || index === 0 || index === lines.length - 1)
    .join(' ');
}
