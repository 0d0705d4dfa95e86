import { actionId, actionsOf, isAction, triggerBinding, type ActionId, type Checker } from '../../check/index.ts';
import type { OutputFile } from '../layout.ts';
import type { CodeParts } from '../parts.ts';
import { generateStore } from '../react/state.ts';
import { generateView } from '../react/views.ts';
import { generateWorkflow } from '../workflows/code.ts';
import { describeNeeds } from '../workflows/needs.ts';
import { describeServerAction } from './server-actions.ts';

/** The files and the parts of one declaration with code. */
export function generateCode(
  checked: Checker,
  isServed: (action: ActionId) => boolean,
): { files: OutputFile[]; part: CodeParts } {
  const { node } = checked;
  const part: CodeParts = {};
  const served = actionsOf(node).filter((action) => isServed(actionId(checked, action)));
  if (served.length > 0) part.serverActions = served.map((action) => describeServerAction(checked, action));
  if (checked.computesAssets) part.computesAssets = true;
  if (checked.callees.size > 0) part.hasCalls = true;
  if (isAction(node)) return { files: [], part };
  if (node.type === 'store') return { files: generateStore(checked, node), part };
  if (node.type === 'workflow') {
    const isWebhook = triggerBinding(node) === 'payload';
    part.workflow = { name: node.name, isWebhook, needs: describeNeeds(checked, node) };
    return { files: generateWorkflow(checked, node), part };
  }
  if (node.type === 'component' && node.styleOverrides.length > 0) part.styled = node.name;
  return { files: generateView(checked, node), part };
}
