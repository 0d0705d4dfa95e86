import { extname } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Request, Response } from 'express';
import { refusal } from '../errors.ts';
import { findPage } from '../language/routes.ts';
import type { Exchange } from './exchange.ts';
import type { Site } from './site.ts';

/** Serves the browser's side of one version of an app. */
export class Pages {
  private readonly site: Site;
  private readonly compressed = new Map<string, Buffer>();

  constructor(site: Site) {
    this.site = site;
  }

  /** The role that a bundled file needs, if it is the code of a guarded page. */
  guardOfFile(file: string): string | undefined {
    const { pageFiles, app } = this.site;
    return Object.hasOwn(pageFiles, file) ? app.pages.find(({ name }) => name === pageFiles[file])?.guard : undefined;
  }

  sendFile(request: Request, response: Response, file: string): void {
    const bytes = this.site.files.get(file);
    if (!bytes) throw refusal(404, 'There is no such file');
    // These have the hash of their content in their name.
    const lasts = /^(chunks\/|resources\/\w{16}\b)/.test(file) && this.guardOfFile(file) === undefined;
    response.set('Cache-Control', lasts ? 'public, max-age=31536000, immutable' : 'private, no-cache');
    response.type(extname(file)).vary('Accept-Encoding');
    if (!request.acceptsEncodings('gzip')) return void response.send(Buffer.from(bytes));
    const packed = this.compressed.get(file) ?? gzipSync(bytes);
    this.compressed.set(file, packed);
    response.set('Content-Encoding', 'gzip').send(packed);
  }

  /** The browser asks this before it shows a guarded page. */
  async checkAccess({ response, caller }: Exchange, name: string): Promise<void> {
    const page = this.site.app.pages.find((candidate) => candidate.name === name);
    if (!page) throw refusal(404, 'There is no such page');
    if (page.guard !== undefined) await caller.demand(page.guard);
    response.status(204).end();
  }

  /** Not the shell, which would go on to show the page. */
  askToSignIn(response: Response): void {
    const page =
      '<!doctype html><html lang="en"><title>Sign in first</title><main><h1>Sign in first</h1></main></html>';
    response.status(401).set('Cache-Control', 'no-cache').type('html').send(page);
  }

  /** A refused or unknown page still gets the shell, which then shows why. */
  async sendPage({ request, response, caller }: Exchange): Promise<void> {
    const page = findPage(this.site.app.pages, request.path)?.page;
    const verdict = page?.guard === undefined ? undefined : await caller.verdict(page.guard);
    if (verdict?.granted === false && verdict.location) return response.redirect(verdict.location);
    const status = !page ? 404 : verdict?.granted === false ? caller.refuse(page.guard ?? '').status : 200;
    response.status(status).set('Cache-Control', 'no-cache').type('html').send(this.site.shell);
  }
}
