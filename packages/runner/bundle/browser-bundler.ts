import { bundleBrowser, type BrowserBundle } from './browser.ts';
import type { Mode } from './esbuild.ts';
import type { HookedBundler, HookedRequest } from './hooks/index.ts';
import { readNeeds } from './needs.ts';

export type BundleRequest = HookedRequest;

/** Loads the plugins, and the libraries of their hooks, only for an app that has `bundle` hooks. */
export class BrowserBundler {
  private readonly mode: Mode;
  private hooked: HookedBundler | undefined;

  constructor(mode: Mode) {
    this.mode = mode;
  }

  async bundle(request: BundleRequest): Promise<BrowserBundle> {
    if (!readNeeds(request).hasBundleHooks) return bundleBrowser(request, this.mode);
    this.hooked ??= new (await import('./hooks/index.ts')).HookedBundler(this.mode);
    return this.hooked.bundle(request);
  }
}
