/** @jsxImportSource react */
import { Component, type ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { explainFailure } from '../language/missing-relations.ts';
import { request, setEndpoints, type EntityEndpoint } from './api.ts';
import { failure, showStrayFailures } from './events.ts';
import { enter, followLinks, navigations } from './router.ts';
import { useSignal } from './signal.ts';

interface PageEntry {
  name: string;
  route: string;
  /** Whether the server has to allow it first. */
  guarded: boolean;
  load(): Promise<{ default: () => ReactNode }>;
}

function Notice({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <div className="l-notice" role="alert">
      <h1>{title}</h1>
      <p>{children}</p>
    </div>
  );
}

class RenderGuard extends Component<{ children: ReactNode }, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown): { message: string } {
    return { message: explainFailure(error) };
  }

  override render(): ReactNode {
    return this.state.message === undefined ? (
      this.props.children
    ) : (
      <Notice title="This page cannot be shown">{this.state.message}</Notice>
    );
  }
}

function FailureBanner(): ReactNode {
  const message = useSignal(failure);
  if (message === undefined) return null;
  return (
    <div className="l-failure" role="alert">
      <span>{message}</span>
      <button type="button" onClick={() => failure.set(undefined)}>
        Dismiss
      </button>
    </div>
  );
}

async function pageContent(page: PageEntry | undefined): Promise<ReactNode> {
  if (!page) return <Notice title="Page not found">Nothing is served at {location.pathname}.</Notice>;
  try {
    if (page.guarded) await request('GET', `/_locus/access/${encodeURIComponent(page.name)}`);
    const { default: Page } = await page.load();
    return <Page />;
  } catch (error) {
    return <Notice title="This page cannot be shown">{explainFailure(error)}</Notice>;
  }
}

/** A screen reader then starts at the new page, as it would after a load. */
function takeFocus(page: HTMLElement | null): void {
  if (!page?.contains(document.activeElement)) page?.focus({ preventScroll: true });
}

/** Starts the app in the element `#root`. */
export function mount(app: { pages: PageEntry[]; entities: Record<string, EntityEndpoint> }): void {
  const root = createRoot(document.getElementById('root') ?? document.body);
  const visit = async (): Promise<void> => {
    const number = navigations.get();
    const content = await pageContent(enter(app.pages, new URL(location.href)));
    if (number !== navigations.get()) return;
    failure.set(undefined);
    // A new key for each visit, so that `on load` runs again when only the parameters change.
    root.render(
      <>
        <main className="l-page" key={number} tabIndex={-1} ref={number > 0 ? takeFocus : undefined}>
          <RenderGuard>{content}</RenderGuard>
        </main>
        <FailureBanner />
      </>,
    );
  };
  setEndpoints(app.entities);
  showStrayFailures();
  followLinks(app.pages);
  navigations.subscribe(() => void visit());
  void visit();
}
