export const FALLBACK_SENDER = 'locus@localhost';

/** With smtp://, the connection is encrypted only if the server offers that, and anyone in between can hide the offer. */
function mayExposePassword(address: string): boolean {
  const url = URL.parse(address);
  if (url?.protocol !== 'smtp:') return false;
  const isOn = (name: string): boolean => url.searchParams.get(name) === 'true';
  const hasPassword = url.password !== '' || url.searchParams.has('auth.pass');
  return hasPassword && !isOn('secure') && !isOn('requireTLS');
}

/** What is unwise about the settings for sending mail. The server and `locus doctor` both report it. */
export function mailWarnings(env: NodeJS.ProcessEnv): { problem: string; fix: string }[] {
  const url = env['SMTP_URL'];
  const warnings = [];
  if (url && mayExposePassword(url))
    warnings.push({
      problem: 'The password in SMTP_URL is sent without TLS if the mail server offers none.',
      fix: 'Use smtps://, or add ?requireTLS=true to the address.',
    });
  if (url && !env['MAIL_FROM']?.trim())
    warnings.push({
      problem: `MAIL_FROM is not set, so mail is sent from ${FALLBACK_SENDER}, which most mail servers refuse or take for spam.`,
      fix: 'Set it to an address of your own domain.',
    });
  return warnings;
}

let hasWarned = false;

/** Once in a process: when a server starts, or when a command sends its first mail. */
export function warnOfMailSettings(): void {
  if (hasWarned) return;
  hasWarned = true;
  for (const { problem, fix } of mailWarnings(process.env)) console.error(`warning: ${problem} ${fix}`);
}
