// Runs in the browser under `locus dev`. It reloads the page after an edit, and shows errors above it.
import type { DevelopmentState } from './development.ts';

const STYLE = `box-sizing: border-box; width: min(56rem, 92vw); padding: 1.25rem 1.5rem; border: 0; border-top: 4px solid #ff7b7b;
  border-radius: 8px; background: #1b1f27; color: #e8ebf0; font: 15px/1.5 system-ui, sans-serif; color-scheme: dark`;

const loadedVersion = new URL(import.meta.url).searchParams.get('version');
let dialog: HTMLDialogElement | undefined;
let events: EventSource | undefined;

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  text: string,
  style: string,
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.textContent = text;
  made.style.cssText = style;
  return made;
}

function show({ version, problem }: DevelopmentState): void {
  if (version !== loadedVersion) return location.reload();
  dialog?.remove();
  if (problem === undefined) return;
  const title = version ? 'The last edit has a problem. The app before it is still running.' : 'The app cannot start.';
  const dismiss = element('button', 'Dismiss', 'font: inherit');
  dismiss.addEventListener('click', () => dialog?.remove());
  dialog = element('dialog', '', STYLE);
  dialog.id = 'locus-overlay';
  dialog.setAttribute('role', 'alertdialog');
  dialog.setAttribute('aria-label', title);
  dialog.append(
    element('strong', title, ''),
    element('pre', problem, 'white-space: pre-wrap; font-size: 13px'),
    dismiss,
  );
  document.body.append(dialog);
  dialog.showModal();
}

/** A browser opens only six connections to a server, so a hidden tab gives its own up. */
function follow(): void {
  events?.close();
  if (document.hidden) return;
  events = new EventSource('/_locus/events');
  events.addEventListener('message', ({ data }: MessageEvent<string>) => show(JSON.parse(data) as DevelopmentState));
}

document.addEventListener('visibilitychange', follow);
follow();
