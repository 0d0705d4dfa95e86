import { isRecord } from '../../compiler/base/index.ts';
import type { BuildReport } from '../../compiler/job/index.ts';
import { mailWarnings } from '../../runtime/workflows/effects/mail-settings.ts';
import { broken, note, orElse, warning, type Finding } from './finding.ts';

type Variables = NodeJS.ProcessEnv;

const WHERE = 'in the environment, or in .env.local beside Locus.toml';
/** HS256 asks for a key as long as its hash. */
const SAFE_SECRET_LENGTH = 32;

const FORMS: [name: string, isValid: (value: string) => boolean, form: string][] = [
  ['PORT', (value) => /^\d+$/.test(value) && Number(value) <= 65_535, 'a number from 0 to 65535'],
  ['DATABASE_URL', (value) => /^postgres(ql)?:\/\//.test(value), 'postgres://USER:PASSWORD@HOST/NAME'],
];

/** Each object in the workflows' manifests, which takes in their triggers and their steps at any depth. */
function workflowParts(outputs: BuildReport['outputs']): Record<string, unknown>[] {
  const parts: Record<string, unknown>[] = [];
  for (const [path, content] of outputs) {
    if (!/^workflows\/[^/]+\.json$/.test(path) || typeof content !== 'string') continue;
    JSON.parse(content, (_, value: unknown) => {
      if (isRecord(value)) parts.push(value);
      return value;
    });
  }
  return parts;
}

function checkTokenSecret({ LOCUS_JWT_SECRET: secret }: Variables): Finding[] {
  const fix = `Set it ${WHERE}. This makes one: node -p "crypto.randomBytes(32).toString('hex')"`;
  if (!secret) return [broken('The adapter uses tokens, and LOCUS_JWT_SECRET is not set.', fix)];
  return secret.length < SAFE_SECRET_LENGTH
    ? [warning(`LOCUS_JWT_SECRET has fewer than ${SAFE_SECRET_LENGTH} characters, so it could be guessed.`, fix)]
    : [];
}

function checkMail(env: Variables): Finding[] {
  const url = env['SMTP_URL'];
  const fix = `Set it to smtp://USER:PASSWORD@HOST:PORT or smtps://…, ${WHERE}.`;
  if (!url) return [note('SMTP_URL is not set, so mail goes to .locus/mail, and would fail in production.', fix)];
  if (!/^smtps?:\/\//i.test(url)) return [broken('SMTP_URL is not the address of a mail server.', fix)];
  return mailWarnings(env).map((found) => warning(found.problem, found.fix));
}

export function checkVariables(env: Variables, { ok: builds, outputs }: BuildReport, usesTokens: boolean): Finding[] {
  const parts = workflowParts(outputs);
  const webhookSecrets = parts.flatMap(({ kind, secret }) =>
    kind === 'webhook' && typeof secret === 'string' ? secret : [],
  );
  const findings = [
    ...FORMS.flatMap(([name, isValid, form]) => {
      const value = env[name]?.trim();
      return !value || isValid(value) ? [] : broken(`${name} is not valid.`, `Write it as ${form}, or unset it.`);
    }),
    ...(usesTokens ? checkTokenSecret(env) : []),
    ...[...new Set(webhookSecrets)]
      .filter((name) => !env[name])
      .map((name) => warning(`${name} is not set, so its webhook refuses every call.`, `Set it ${WHERE}.`)),
    ...(parts.some(({ kind }) => kind === 'send_email') ? checkMail(env) : []),
  ];
  // Without a build, what the workflows need is not known.
  return builds ? orElse(findings, 'No variable is missing') : findings;
}
