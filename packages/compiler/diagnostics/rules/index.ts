import { CODE_RULES } from './code.ts';
import { DATA_RULES } from './data.ts';
import { PROJECT_RULES } from './project.ts';
import { SOURCE_RULES } from './source.ts';
import { VIEW_RULES } from './views.ts';
import { WORKFLOW_RULES } from './workflows.ts';

export const RULES = {
  ...SOURCE_RULES,
  ...DATA_RULES,
  ...CODE_RULES,
  ...VIEW_RULES,
  ...WORKFLOW_RULES,
  ...PROJECT_RULES,
};

export type RuleName = keyof typeof RULES;
