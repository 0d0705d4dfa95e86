import { normalizeOutputPath } from '../../../compiler/output/index.ts';
import { SetupError } from '../../errors.ts';
import type { BrowserBundle } from '../browser.ts';
import { callHook, type Session } from './context.ts';
import { parseHtml, walkHtml } from './html.ts';

interface Output {
  source: string;
  content: string;
}

export async function transformShell(session: Session, shell: string): Promise<string> {
  if (session.handlers.of('transformHtml').length === 0) return shell;
  const root = parseHtml(shell);
  await callHook(session, 'transformHtml', {
    args: () => [root, '/_locus/main.js', '/_locus/styles.css'],
    take: (visitors) => walkHtml(root, visitors),
  });
  return root.toString();
}

/** Shows the bundle to `buildEnd`, and takes what that changes. */
export async function finishBundle(
  session: Session,
  bundle: BrowserBundle,
  resources: ReadonlyMap<string, Uint8Array>,
): Promise<BrowserBundle> {
  const files = new Map(bundle.files);
  const output = (source: string, file: string): Output => ({
    source,
    content: new TextDecoder().decode(files.get(file)),
  });
  const isProduction = session.mode === 'production';
  const result = {
    js: output('index.js', 'main.js'),
    css: output('index.css', 'styles.css'),
    html: { source: 'index.html', content: bundle.shell },
    resources: (isProduction ? [...resources] : [])
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([source, bytes]) => ({ source, content: new Blob([new Uint8Array(bytes)]) })),
  };
  await callHook(session, 'buildEnd', { args: () => [result] });
  const { js, css, html } = result;
  if ([js, css, html].some((part: Partial<Output> | undefined) => typeof part?.content !== 'string'))
    throw new SetupError("A plugin's bundle.buildEnd left no text in js, css or html. Keep each 'content' a string.");
  files.set('main.js', Buffer.from(js.content)).set('styles.css', Buffer.from(css.content));
  for (const [path, bytes] of isProduction ? [] : resources) files.set(path, bytes);
  for (const { source, content } of result.resources) {
    const path = normalizeOutputPath(String(source).replace(/^\//, ''));
    if (!('path' in path))
      throw new SetupError(
        `A plugin's bundle.buildEnd added '${source}', but ${path.problem}. Give it another source.`,
      );
    files.set(path.path, new Uint8Array(await new Blob([content]).arrayBuffer()));
  }
  return { ...bundle, files, shell: html.content };
}
