import { startOf } from '../../ast/helpers.ts';
import type { FileAst } from '../../ast/index.ts';
import { Reporter } from '../../diagnostics/reporter.ts';
import type { SourceFile } from '../../project/source-reader.ts';
import { parseFile } from '../../syntax/parse-file.ts';

// Copying an AST to a thread takes several times as long as making it there from the tree. It is made only if it is used.

export type PluginFile = Omit<SourceFile, 'words'>;

export type SentFile = Omit<PluginFile, 'ast'> & { words: Uint32Array | undefined };

export function toSent(file: SourceFile): SentFile {
  const { path, text, whole } = file;
  // A view would bring the whole cache of trees along.
  return { path, text, whole, words: file.words()?.slice() };
}

export function fromSent({ words, ...file }: SentFile): PluginFile {
  let ast: FileAst | undefined;
  return {
    ...file,
    get ast() {
      // The compiler has reported its problems.
      return (ast ??= parseFile(file.path, file.text, new Reporter(startOf('.')), words).ast);
    },
  };
}
