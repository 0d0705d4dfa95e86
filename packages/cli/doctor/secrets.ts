import type { Finding } from './finding.ts';

/** A shorter value would match ordinary words. */
const SHORTEST_SECRET = 6;

/** By its name, or by a password in an address. */
export function isSecret([name, value = '']: [string, string | undefined]): boolean {
  return value !== '' && (/SECRET|TOKEN|PASSWORD|KEY$/i.test(name) || /:\/\/[^/@]*:[^/]+@/.test(value));
}

/** No check prints a variable, but a plugin's message may. */
export function withoutSecrets(findings: Finding[], env: NodeJS.ProcessEnv): Finding[] {
  const secrets = Object.entries(env)
    .filter(isSecret)
    .flatMap(([name, value = '']) => (value.length < SHORTEST_SECRET ? [] : { name, value }))
    .sort((a, b) => b.value.length - a.value.length);
  return findings.map((finding) => ({
    ...finding,
    text: secrets.reduce((text, { name, value }) => text.replaceAll(value, () => `$${name}`), finding.text),
  }));
}
