import { join, posix } from 'node:path';
import { attempt, sortedEntries } from '../compiler/base/index.ts';
import { listSources } from '../compiler/project/index.ts';
import { peekText } from '../compiler/syntax/index.ts';
import type { AppFolders } from './app-folders.ts';

// A backup must not wait for the sources to compile, or for the app's code to load. So the folders of uploads are
// gathered from text. A folder too many does no harm, because a dump takes only files that are named like an upload.

/** Where an upload goes by default, and where one goes that names an output folder. */
const USUAL_PLACES = ['uploads', '.locus/uploads'];

/** As a source says it, and as the generated code does. */
const STORE_PATH = /\bstore\b[^}]*?\bpath"?\s*:\s*("(?:[^"\\\n]|\\.)*")/g;

function storePathsIn(file: string): string[] {
  return [...(peekText(file) ?? '').matchAll(STORE_PATH)].flatMap(([, literal = '']) => {
    const path = attempt(() => JSON.parse(literal) as string) ?? literal.slice(1, -1);
    return posix.normalize(path.replaceAll('\\', '/'));
  });
}

function entriesOf(folder: string): ReturnType<typeof sortedEntries> {
  return attempt(() => sortedEntries(folder)) ?? [];
}

/** A link counts as a folder, but is not searched for more. */
function withSubfolders(home: string, folder: string): string[] {
  const inner = entriesOf(join(home, folder)).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    return entry.isDirectory() ? withSubfolders(home, path) : entry.isSymbolicLink() ? [path] : [];
  });
  return [folder, ...inner];
}

/** As paths from `home`. The last good build adds the uploads of libraries and plugins. */
export function findUploadFolders({ projectRoot, generated }: AppFolders, home: string): string[] {
  const built = entriesOf(join(generated, 'uploads')).map(({ name }) => join(generated, 'uploads', name));
  const sources = listSources(projectRoot).files.map((file) => join(projectRoot, file));
  return [
    ...USUAL_PLACES.flatMap((place) => withSubfolders(home, place)),
    ...[...built, ...sources].flatMap(storePathsIn),
  ];
}
