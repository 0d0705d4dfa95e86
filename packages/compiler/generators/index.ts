import type { Loc, Store, View, Workflow } from '../ast/index.ts';
import { isAction, type Checked } from '../check/declaration.ts';
import { pick, type Memory } from '../check/memory.ts';
import type { Program } from '../check/program.ts';
import { lowerCamel } from '../model/names.ts';
import { printRoutes, printValidation } from './data/api.ts';
import type { OutputFile, Outputs } from './layout.ts';
import { generateStore } from './react/state.ts';
import { themeStyles } from './react/styles.ts';
import { generateView } from './react/views.ts';
import { perTable } from './reuse.ts';
import { printUpload } from './server.ts';
import { generateWorkflow } from './workflows/code.ts';

/** Sees the files of a declaration as soon as they are made, with the source that it stands in. */
export type OnGenerated = (source: string, files: OutputFile[]) => void;

function generateDeclaration(program: Program, declaration: View | Store | Workflow): OutputFile[] {
  if (declaration.type === 'workflow') return generateWorkflow(program, declaration);
  return declaration.type === 'store' ? generateStore(program, declaration) : generateView(program, declaration);
}

/** The theme, and the files that belong to one declaration each. `link` prints the others. */
export function generate(program: Program, memory: Memory, onGenerated?: OnGenerated): Outputs {
  const { ast, model, declarations } = program;
  const made = ({ file }: Loc, files: OutputFile[]): OutputFile[] => {
    onGenerated?.(file, files);
    return files;
  };
  const filesOf = ({ declaration }: Checked): OutputFile[] =>
    isAction(declaration)
      ? []
      : memory.generated(declaration, declaration, () =>
          made(declaration.loc, generateDeclaration(program, declaration)),
        );
  // Only one with calls can change without being checked again.
  const calling = pick(memory, 'with calls', declarations, (checked) =>
    checked.callers.length > 0 ? checked : undefined,
  );
  const theme: OutputFile[] = [['theme.css', themeStyles(ast.designSystem)]];
  return [theme].concat(
    perTable(model, memory, 'api', (table) =>
      made(table.entity.loc, [
        [`routes/${lowerCamel(table.name)}.ts`, printRoutes(table)],
        [`validation/${table.name}.ts`, printValidation(table)],
      ]),
    ),
    memory.list('uploads', ast.uploads, (upload) =>
      made(upload.loc, [[`uploads/${upload.name}.ts`, printUpload(upload)]]),
    ),
    pick(memory, 'files', declarations, (checked) => (checked.callers.length > 0 ? undefined : filesOf(checked))),
    calling.map(filesOf),
  );
}
