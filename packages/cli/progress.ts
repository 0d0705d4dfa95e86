import { wantsColor, type OnProgress } from '../compiler/job/index.ts';

/** A build that is over sooner shows nothing. */
const DELAY_MS = 400;
const REDRAW_MS = 80;
const ERASE_LINE = '\r\x1b[K';

type Write = (...args: unknown[]) => boolean;

/** Shows one line on a terminal while the work runs. The stages never pause, so it is drawn only when they report. */
export async function withProgress<Result>(work: (onProgress?: OnProgress) => Promise<Result>): Promise<Result> {
  const { stderr, stdout, env } = process;
  if (!stderr.isTTY || env['TERM'] === 'dumb') return work();
  const draw = stderr.write.bind(stderr);
  const start = performance.now();
  let shown: { activity: string; at: number } | undefined;
  // The line must not take the place of one that a plugin has begun.
  let isMidLine = false;
  const erase = (): void => {
    if (shown) draw(ERASE_LINE);
    shown = undefined;
  };
  const restorers = [stdout, stderr].map((stream) => {
    const write = stream.write.bind(stream) as Write;
    const erasing: Write = (...args) => {
      erase();
      if (stream.isTTY) isMidLine = !String(args[0]).endsWith('\n');
      return write(...args);
    };
    stream.write = erasing;
    return () => (stream.write = write);
  });
  try {
    return await work((activity, done, total) => {
      const at = performance.now();
      if (isMidLine || at - start < DELAY_MS || (shown?.activity === activity && at - shown.at < REDRAW_MS)) return;
      shown = { activity, at };
      const count = done === undefined ? '' : ` ${done}${total === undefined ? '' : ` of ${total}`} files`;
      const text = `${activity}${count}…`.slice(0, (stderr.columns || 80) - 1);
      draw(ERASE_LINE + (wantsColor(env, true) ? `\x1b[2m${text}\x1b[22m` : text));
    });
  } finally {
    erase();
    for (const restore of restorers) restore();
  }
}
