import { error, warning } from './rule.ts';

const withSteps = (steps: string): string => `workflow Nightly {\n  trigger { manual }\n  steps { ${steps} }\n}`;
const TWO_RESETS = 'store Cart { action reset() { } }\nstore Form { action reset() { } }\n';

export const WORKFLOW_RULES = {
  'invalid-trigger': error(
    'A workflow has no trigger, or one that cannot work. A webhook needs its secret, and does not mix with entity triggers.',
    'workflow Paid { trigger { on:webhook } steps { } }',
    'workflow Paid { trigger { on:webhook(secret: PAID_SECRET) } steps { } }',
  ),
  'unknown-step': error(
    'A step is neither built in nor registered by a plugin.',
    withSteps('dealy { for: 5s }'),
    withSteps('delay { for: 5s }'),
  ),
  'invalid-argument': error("A word in a step does not fit the command schema that the step's plugin gives."),
  'unknown-value': warning("A word in a command is not among those that its argument's schemaReference lists."),
  'invalid-step': error(
    "A step is in a place where it cannot run, or does not fit its plugin's schema.",
    withSteps('db_tx { delay { for: 5s } }'),
    withSteps('delay { for: 5s }  db_tx { }'),
  ),
  'ambiguous-action': error(
    'Several pages or stores have an action of this name. Write the page or store in front of it.',
    TWO_RESETS + withSteps('run reset()'),
    TWO_RESETS + withSteps('run Cart.reset()'),
  ),
  'insecure-request': error(
    "An 'http_request' does not use HTTPS. 'allow_insecure: true' permits plain HTTP.",
    withSteps('http_request { url: "http://example.com/ping" }'),
    withSteps('http_request { url: "https://example.com/ping" }'),
  ),
  'unbound-recipient': warning(
    "In 'send_email', a bare word that is not a bound name is text, and this one is no address.",
    withSteps('send_email { to: owner, subject: Report }'),
    withSteps('send_email { to: "owner@example.com", subject: Report }'),
  ),
};
