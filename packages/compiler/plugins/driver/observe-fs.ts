// Notes what plugin code reads through node:fs.
import { join, resolve } from 'node:path';
import { attempt, isRecord, library, realPath, sortedEntries, statOf } from '../../base/index.ts';
import { realPathAhead } from '../../project/index.ts';
import { callerOfWrapper } from './caller.ts';
import { READING } from './fs-functions.ts';
import { before, openModeOf } from './fs-wrappers.ts';
import { intercept } from './intercept.ts';
import { watchStats } from './observe-stats.ts';
import { watchWrites } from './observe-writes.ts';
import { temporaryFolders } from './own-files.ts';
import { absolutePath, linksLeftByDots } from './path-argument.ts';
import { inScope, type PluginScope } from './plugin-scope.ts';

type Kind = 'file' | 'entry' | 'listing' | 'tree';

/** browserslist searches every folder above the project for its statistics. */
const SEARCHED_BY_BROWSERSLIST = /^[./]*$|(^|\/)browserslist-stats\.json$/;
/** Some versions of Node build `cp` and `rm` from other functions, which look at more than decides the outcome. */
const PART_OF_ANOTHER_CALL = /^node:internal\/fs\/(cp\/|rimraf|utils)/;

function notePath(kind: Kind, absolute: string, scope: PluginScope): void {
  const { inputs, recording, name, isTool } = scope;
  const { files } = recording;
  // A link in a plugin's temporary folder may lead out of it.
  const place = files.isScratch(absolute) ? realPathAhead(absolute) : absolute;
  if (files.isOwn(place) || (kind === 'entry' && temporaryFolders().includes(place))) return;
  const path = inputs.pathOf(place);
  if (isTool && kind === 'entry' && SEARCHED_BY_BROWSERSLIST.test(path)) return;
  const seen = kind === 'file' || kind === 'entry' ? files.stateBeforeWriting(place, kind) : undefined;
  if (seen === undefined) inputs.note({ kind, path }, name);
  else inputs.add({ kind, path, seen, by: [name] });
}

/** The probe of a tree stops at links, but the functions that walk one may follow them. */
function noteLinksIn(folder: string, scope: PluginScope, visited = new Set([realPath(folder)])): void {
  for (const entry of attempt(() => sortedEntries(folder)) ?? []) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) noteLinksIn(path, scope, visited);
    if (!entry.isSymbolicLink()) continue;
    notePath('entry', path, scope);
    if (!statOf(path)?.isDirectory() || visited.has(realPath(path))) continue;
    notePath('tree', path, scope);
    noteLinksIn(path, scope, visited.add(realPath(path)));
  }
}

export function noteRead(kind: Kind, target: unknown, scope: PluginScope): void {
  const path = absolutePath(target);
  if (path === undefined) return;
  for (const link of linksLeftByDots(target)) notePath('entry', link, scope);
  notePath(kind, path, scope);
  if (kind === 'tree') noteLinksIn(path, scope);
}

function noteStat(target: unknown, scope: PluginScope): void {
  noteRead('entry', target, scope);
  // A file's size follows from its content.
  if (statOf(absolutePath(target) ?? '')?.isFile()) noteRead('file', target, scope);
}

function noteEverything([target]: unknown[], scope: PluginScope): void {
  const path = absolutePath(target) ?? '';
  noteStat(target, scope);
  if (!statOf(path)?.isDirectory()) return;
  noteRead('tree', path, scope);
  for (const file of library('tinyglobby').globSync('**', { cwd: path, dot: true }))
    noteRead('file', resolve(path, file), scope);
}

function noteMatches([patterns, options]: unknown[], scope: PluginScope): void {
  const cwd = absolutePath(isRecord(options) ? options['cwd'] : undefined) ?? '';
  for (const pattern of [patterns].flat().filter((item) => typeof item === 'string')) {
    const { base, glob } = library('picomatch').scan(pattern, { unescape: true });
    noteRead(glob === '' ? 'entry' : /\/|\*\*/.test(glob) ? 'tree' : 'listing', resolve(cwd, base), scope);
  }
}

function watchReads(): void {
  const isAsked = (): boolean => !PART_OF_ANOTHER_CALL.test(callerOfWrapper().file);
  before(READING.content, (args, scope, name) => {
    if (openModeOf(name, args).reads) noteRead('file', args[0], scope);
  });
  before(READING.entryByFlags, (args, scope, name) => {
    if (openModeOf(name, args).isExclusive) noteRead('entry', args[0], scope);
  });
  before(READING.entry, ([target], scope) => {
    if (isAsked()) noteRead('entry', target, scope);
  });
  before(READING.stat, ([target], scope) => {
    if (isAsked()) noteStat(target, scope);
  });
  before(READING.listing, ([target, options], scope) => {
    if (isAsked()) noteRead(isRecord(options) && options['recursive'] ? 'tree' : 'listing', target, scope);
  });
  before(READING.everything, noteEverything);
  before(READING.matches, noteMatches);
  // Node reads this file by itself, without node:fs.
  intercept(process, 'loadEnvFile', ([path]) => inScope((scope) => noteRead('file', path ?? '.env', scope)));
}

/** Call it once for the thread. */
export function watchFiles(): void {
  // The wrapper that is added last runs first, and a call that reads and writes has to be noted as a read first.
  watchWrites();
  watchReads();
  watchStats();
}
