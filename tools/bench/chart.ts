import type { Sample } from './measure.ts';

const [WIDTH, LABELS, LONGEST_BAR, ROW] = [720, 190, 450, 24];

/** An SVG with a group of bars for each title. Each group has its own scale, from zero. */
export function barChart(groups: Record<string, Record<string, Sample>>): string {
  const shapes: string[] = [];
  let y = 0;
  for (const [title, samples] of Object.entries(groups)) {
    shapes.push(`<text x="16" y="${(y += ROW + 8)}" font-weight="bold">${title}</text>`);
    const longest = Math.max(...Object.values(samples).map(({ seconds }) => seconds));
    for (const [name, { seconds }] of Object.entries(samples)) {
      const length = Math.round((seconds / longest) * LONGEST_BAR);
      const colour = /reference|floor|node/.test(name) ? '#8c959f' : '#2f6feb';
      y += ROW;
      shapes.push(
        `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${LABELS}" y="${y - 13}" width="${length}" height="16" fill="${colour}"/>`,
        `<text x="${LABELS + length + 6}" y="${y}">${seconds.toFixed(seconds < 10 ? 2 : 1)} s</text>`,
      );
    }
  }
  const size = `width="${WIDTH}" height="${y + ROW}"`;
  const open = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13" fill="#1f2328">`;
  return `${[open, `<rect ${size} fill="#fff"/>`, ...shapes, '</svg>'].join('\n')}\n`;
}
