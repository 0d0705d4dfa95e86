import type { Doc, Hug } from './doc.ts';
import { Page } from './page.ts';

interface Task {
  doc: Doc;
  level: number;
  flat: boolean;
}

/** Whether the line ends within the width. It looks no further than that, which keeps rendering linear. */
function fits(trial: Task[], rest: Task[], page: Page, width: number): boolean {
  let room = width - page.column;
  let { spacing } = page;

  function measureText(text: string): boolean | undefined {
    if (text === ' ' && spacing === 'none') spacing = 'space';
    if (text === ' ' || text === '') return undefined;
    const lineEnd = text.indexOf('\n');
    room -= (lineEnd < 0 ? text.length : lineEnd) + Number(spacing === 'space');
    spacing = 'none';
    return room < 0 || lineEnd >= 0 ? room >= 0 : undefined;
  }

  /** Undefined while the line goes on. */
  function measure(doc: Doc, flat: boolean): boolean | undefined {
    if (typeof doc === 'string') return measureText(doc);
    if (Array.isArray(doc)) {
      for (const part of doc) {
        const verdict = measure(part, flat);
        if (verdict !== undefined) return verdict;
      }
      return undefined;
    }
    switch (doc.kind) {
      case 'line':
        return flat && doc.flat !== undefined ? measureText(doc.flat) : true;
      case 'aside':
        return true;
      case 'hug':
        return flat ? (measure(doc.head, true) ?? measure(doc.tail, true)) : measure(doc.otherwise, false);
      default:
        return measure(doc.content, flat);
    }
  }

  for (const tasks of [trial, rest]) {
    for (let index = tasks.length - 1; index >= 0; index--) {
      const task = tasks[index];
      const verdict = task && measure(task.doc, task.flat);
      if (verdict !== undefined) return verdict;
    }
  }
  return true;
}

/** Undefined past `maxLength`. Indentation can make a text hundreds of times as long. */
export function render(root: Doc, width: number, maxLength: number): string | undefined {
  const page = new Page();
  // The next task is the last.
  const tasks: Task[] = [{ doc: root, level: 0, flat: false }];

  function chooseHug({ head, tail, otherwise, headBroken }: Hug, level: number, flat: boolean): Task[] {
    const hugged = [
      { doc: tail, level, flat },
      { doc: head, level, flat: true },
    ];
    return flat || (!headBroken && fits(hugged, tasks, page, width)) ? hugged : [{ doc: otherwise, level, flat }];
  }

  for (let task = tasks.pop(); task; task = tasks.pop()) {
    const { doc, level, flat } = task;
    if (typeof doc === 'string') page.write(doc);
    else if (Array.isArray(doc)) for (const part of doc.toReversed()) tasks.push({ doc: part, level, flat });
    else if (doc.kind === 'aside') page.write(doc.text);
    else if (doc.kind === 'indent') tasks.push({ doc: doc.content, level: level + 1, flat });
    else if (doc.kind === 'hug') tasks.push(...chooseHug(doc, level, flat));
    else if (doc.kind === 'group') {
      const onOneLine = { doc: doc.content, level, flat: true };
      const staysFlat = flat || (!doc.broken && fits([onOneLine], tasks, page, width));
      tasks.push(staysFlat ? onOneLine : { doc: doc.content, level, flat: false });
    } else if (flat && doc.flat !== undefined) page.write(doc.flat);
    else page.breakLine(doc, level);
    if (page.length > maxLength) return undefined;
  }
  return page.toString();
}
